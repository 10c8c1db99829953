"""Stage 6: the design studies of the settings."""
