"""Life data: survival estimates, parametric fits and the inverse method."""
