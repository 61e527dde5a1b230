"""Local rings, hubs and backbone in one PuLP model: a second opinion on the tuned engine."""
