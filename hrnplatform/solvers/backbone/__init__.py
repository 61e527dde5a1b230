"""The backbone step: hubs for fixed local rings, and one ring through them. A generalised TSP."""
