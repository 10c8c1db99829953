"""What was observed of a cohort: its lives, its histories and its log of removals."""
