"""Designs whose groups are all rings: their arrays and rules, the search, the proof and the routing."""
