"""Lower bounds that need no linear program, and so reach the largest networks."""
