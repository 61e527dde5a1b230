"""Files for other tools: one module for each format."""
