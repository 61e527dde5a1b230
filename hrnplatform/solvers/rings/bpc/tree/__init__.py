"""Branch and bound: nodes, branching, and the incumbent."""
