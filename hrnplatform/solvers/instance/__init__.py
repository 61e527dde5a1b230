"""A problem as arrays: distances, neighbours, demands, ducts and the terms of a re-optimisation."""
