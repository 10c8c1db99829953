"""Stage 2: lines to a fleet, its usage, stops and removals."""
