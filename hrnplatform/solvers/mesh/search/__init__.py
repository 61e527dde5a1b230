"""Annealing over groups, hubs and links together."""
