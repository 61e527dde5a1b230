"""The columns of the tables in which the search keeps a design."""

NONE = -1
GROUP, NEXT, DEGREE, LINKS = 0, 1, 2, 3
"""Columns of `LinkedGroups.sites[height]`. A group's sites are chained by NEXT."""
FIRST, SIZE, HUB = 0, 1, 2
"""Columns of `LinkedGroups.groups`. The backbone has no hub, and counts the local groups there."""
