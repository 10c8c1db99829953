"""Comparisons: of groups of machines, and of rival laws."""
