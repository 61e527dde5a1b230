"""Designs with a 2-edge-connected level: a search, then branch-and-cut."""
