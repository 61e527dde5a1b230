"""The two-stage branch-and-price of Thomadsen and Stidsen (2005), on PuLP and CBC."""
