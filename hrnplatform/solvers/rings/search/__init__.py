"""Ruin and recreate under annealing, over all levels of a ring design at once."""
