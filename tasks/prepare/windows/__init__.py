"""When each machine was watched, and what was counted in that time."""
