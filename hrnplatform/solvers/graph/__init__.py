"""Textbook algorithms on graphs, which know nothing of rings or hubs."""
