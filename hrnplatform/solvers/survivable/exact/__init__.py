"""Branch-and-cut: over links, or over listed local groups where those are few."""
