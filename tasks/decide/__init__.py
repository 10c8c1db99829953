"""Stage 5: spares and planned replacement."""
