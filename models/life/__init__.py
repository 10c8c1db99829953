"""Life data: what was observed, the laws, their fits and the inverse method."""
