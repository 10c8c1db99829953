"""Stage 4: readiness, built-in control, trends and ranking."""
