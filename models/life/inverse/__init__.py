"""The inverse method: the load rate and the safety factor from field failures."""
