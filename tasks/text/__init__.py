"""Reads what a journal says in words: planned or not, which parts, how many, and what was done."""
