"""What runs a step: its declaration, its workbench, the run and the caches."""
