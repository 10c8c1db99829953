"""Which spellings name one machine, model or part."""
