"""Reliability as observed, with no distribution assumed."""
