"""Lower bounds that need no column generation, and so reach the largest networks."""
