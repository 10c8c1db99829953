"""Works out the plan of each table, from a sample of its cells and from its headers."""
