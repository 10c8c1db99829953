"""Reads a table as its plan says. Nothing here chooses between readings."""
