"""The parts that each machine carries, and those that were taken off."""
