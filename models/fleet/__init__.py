"""Whole machines: their usage, readiness, repeated failures and built-in control."""
