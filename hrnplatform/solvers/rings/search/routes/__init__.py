"""The routes of links over ducts while the search runs."""
