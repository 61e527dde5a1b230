"""Taking a site out of a group and putting it into one, so that the group stays 2-edge-connected."""

from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.survivable.search.columns import DEGREE, FIRST, LINKS, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.data import GroupData
from hrnplatform.solvers.survivable.search.state import (
    LinkedGroups,
    Table,
    copies,
    enter,
    has_room,
    leave,
    link,
    unlink,
)


class Insertion(NamedTuple):
    """A site is linked to `a` and `b`: in place of their link if `splits`, and otherwise as an ear."""

    price: float
    a: int
    b: int
    splits: bool


class Noise(NamedTuple):
    """What varies from step to step, so that the same ruin is not always repaired the same way.

    A fault counts as `penalty_factor` of itself, so that a group may pass through one on its way to a cycle.
    """

    penalty_factor: float
    ears_only: bool


@inner
def take_out(data: GroupData, state: LinkedGroups, group: int, site: int) -> bool:
    """Merge a site into the neighbour that takes over its links most cheaply. False if none has room."""
    height = group // len(data.hub)
    level, price = state.sites[height], data.link[height, 0]
    degree, heir, least = level[site, DEGREE], NONE, np.inf
    for at in range(LINKS, LINKS + degree):
        other, total = level[site, at], 0.0
        for rest in range(LINKS, LINKS + degree):
            total += price[other, level[site, rest]] if level[site, rest] != other else 0.0
        if total < least and LINKS + level[other, DEGREE] + degree - 2 <= level.shape[1]:
            heir, least = other, total
    if degree and heir == NONE:
        return False
    while copies(level, site, heir):
        unlink(level, site, heir)
    while level[site, DEGREE]:
        other = level[site, LINKS]
        unlink(level, site, other)
        if copies(level, heir, other) < 2:
            link(level, heir, other)
    leave(data.demand, state, group, site)
    return True


@inner
def _seen(price: float, big_m: float, noise: Noise) -> float:
    return price * noise.penalty_factor if price > big_m / 2 else price


@inner
def best_insertion(data: GroupData, state: LinkedGroups, group: int, site: int, noise: Noise) -> Insertion:
    """The cheapest way to link a site into a group."""
    limits, height = data.limits, group // len(data.hub)
    level, price, big_m = state.sites[height], data.link[height], limits.big_m
    a, size = state.groups[group, FIRST], state.groups[group, SIZE]
    if size == 0:
        return Insertion(0.0, a, a, False)
    if size == 1:
        both = _seen(price[0, site, a], big_m, noise) + _seen(price[1, site, a], big_m, noise)
        return Insertion(both, a, a, False)
    split, ear, nearest, to_nearest = Insertion(np.inf, a, a, True), Insertion(np.inf, a, a, False), a, np.inf
    ears = not limits.is_ring[height] and (size > 2 or not limits.straight)
    while a != NONE:
        to_a = _seen(price[0, site, a], big_m, noise)
        for at in range(LINKS, LINKS + level[a, DEGREE]):
            b = level[a, at]
            if b > a:
                saved = _seen(price[copies(level, a, b) - 1, a, b], big_m, noise)
                total = to_a + _seen(price[0, site, b], big_m, noise) - saved
                if total < split.price:
                    split = Insertion(total, a, b, True)
        if ears and has_room(level, a):
            if to_a + to_nearest < ear.price:
                ear = Insertion(to_a + to_nearest, a, nearest, False)
            twice = to_a + _seen(price[1, site, a], big_m, noise)
            if twice < ear.price and not limits.straight and LINKS + level[a, DEGREE] + 2 <= level.shape[1]:
                ear = Insertion(twice, a, a, False)
            if to_a < to_nearest:
                nearest, to_nearest = a, to_a
        a = level[a, NEXT]
    return ear if ear.price < (np.inf if noise.ears_only else split.price) else split


@inner
def put_in(data: GroupData, state: LinkedGroups, group: int, site: int, place: Insertion) -> None:
    level: Table = state.sites[group // len(data.hub)]
    if place.splits:
        unlink(level, place.a, place.b)
    if place.a != NONE:
        link(level, site, place.a)
        link(level, site, place.b)
    enter(data.demand, state, group, site)
