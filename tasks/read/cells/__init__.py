"""Cells: text to typed values."""
