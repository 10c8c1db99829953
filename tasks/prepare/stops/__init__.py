"""From lines of work to stops: their words, their parts and their times."""
