"""Stage 5: spares, the order list, planned replacement, costs and work due."""
