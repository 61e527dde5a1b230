"""Design hierarchical ring networks."""
