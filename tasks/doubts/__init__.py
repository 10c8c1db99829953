"""Doubts: what could make an estimate wrong, and the one step that marks the estimates."""
