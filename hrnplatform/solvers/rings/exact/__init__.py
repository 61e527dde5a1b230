"""Branch, cut and price for rings. docs/methods/exact.md gives the formulation."""
