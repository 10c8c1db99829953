"""Stage 5: demand, spares, the order list, replacement, costs, work due and things to do."""
