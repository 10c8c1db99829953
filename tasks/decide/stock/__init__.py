"""From the parts used and their prices to what to keep, and what to order."""
