"""Where a network in memory came from, which decides what saving a design of it may change.

A network is a plain value, so this is kept beside it, by identity, for as long as the network lives.
"""

import weakref
from typing import NamedTuple

from hrnplatform.model.network import Network


class Origin(NamedTuple):
    """`server` is the database that gave it out, if any, and `where` the predicate that cut it from there."""

    may_be_part: bool
    server: str | None = None
    where: str | None = None


UNKNOWN = Origin(may_be_part=True)
"""As for the network of a design file, which does not say whether it covers a part."""
OWN = Origin(may_be_part=False)
"""A program brought the network itself."""

_ORIGINS: dict[int, Origin] = {}


def noted(network: Network, origin: Origin) -> Network:
    """The same network. The first origin that it is given stays."""
    if id(network) not in _ORIGINS:
        _ORIGINS[id(network)] = origin
        weakref.finalize(network, _ORIGINS.pop, id(network))
    return network


def pulled(server: str, where: str | None) -> Origin:
    return Origin(where is not None, server, where)


def origin_of(network: Network) -> Origin:
    return _ORIGINS.get(id(network), UNKNOWN)
