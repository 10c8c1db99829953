"""Numerical tools that know nothing of machines: searches, derivatives and exact limits."""
