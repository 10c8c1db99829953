"""The declarations of every input table, result table and setting."""
