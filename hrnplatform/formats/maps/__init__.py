"""Points and lines drawn on a map."""
