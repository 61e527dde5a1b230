"""Nodes and edges, as graph tools save them."""
