"""Capacitated mesh designs: a search, the published annealing, and an integer program."""
