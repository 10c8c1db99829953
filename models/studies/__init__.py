"""Design studies: redundant structures, inspection programmes, functions and hazards."""
