"""Stage 3: part lives, and what is fitted to them."""
