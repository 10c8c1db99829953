"""The sections for a farm's engineer: what to order, what is due, and each machine."""
