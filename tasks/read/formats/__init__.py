"""File formats: bytes to a grid of text."""
