"""Stage 1: files to typed lines."""
