"""Which files there are, when they are complete, and which version of each counts."""
