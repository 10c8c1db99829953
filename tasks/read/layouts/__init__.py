"""Layouts: where a sheet's table is, and what its columns are."""
