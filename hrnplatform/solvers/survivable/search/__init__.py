"""Ruin and recreate over groups that are rings or 2-edge-connected graphs."""
