"""Where a network in memory came from, which decides what saving a design of it may change.

A network is a plain value, so this is kept beside it, by identity, for as long as the network lives.
A changed copy, or a network that came in a design file, has no origin.
"""

import weakref
from typing import NamedTuple

from hrnplatform.model.network import Network


class Origin(NamedTuple):
    """`server` is the database that gave it out, or None for the program's own. `where` cut it from there."""

    server: str | None = None
    where: str | None = None


_ORIGINS: dict[int, Origin] = {}


def noted(network: Network, origin: Origin) -> Network:
    """The same network. The first origin that it is given stays."""
    if id(network) not in _ORIGINS:
        _ORIGINS[id(network)] = origin
        weakref.finalize(network, _ORIGINS.pop, id(network))
    return network


def origin_of(network: Network) -> Origin | None:
    return _ORIGINS.get(id(network))
