"""Branch-price-and-cut for rings. docs/methods/exact.md gives the formulation."""
