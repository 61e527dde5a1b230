"""Designs whose groups are all rings: their evaluation, search, branch-price-and-cut, bounds and routing."""
