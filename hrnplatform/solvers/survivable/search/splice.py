"""Taking a site out of a group and putting it into one, so that the group stays sound."""

from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.survivable.search.prices import Prices
from hrnplatform.solvers.survivable.search.state import (
    DEGREE,
    FIRST,
    LINKS,
    NEXT,
    NONE,
    SIZE,
    State,
    Table,
    copies,
    enter,
    has_room,
    leave,
    link,
    unlink,
)


class Place(NamedTuple):
    """A site is linked to `a` and `b`: in place of their link if `splits`, and otherwise as an ear."""

    price: float
    a: int
    b: int
    splits: bool


class Mood(NamedTuple):
    """What varies from step to step, so that the same ruin is not always mended the same way.

    A fault counts as `leniency` of itself, so that a group may pass through one on its way to a cycle.
    """

    leniency: float
    ears_only: bool


@inner
def take_out(prices: Prices, state: State, group: int, site: int) -> bool:
    """Merge a site into the neighbour that takes over its links most cheaply. False if none has room."""
    height = group // len(prices.hub)
    level, price = state.sites[height], prices.link[height, 0]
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
    leave(prices.demand, state, group, site)
    return True


@inner
def _seen(price: float, fault: float, mood: Mood) -> float:
    return price * mood.leniency if price > fault / 2 else price


@inner
def best_place(prices: Prices, state: State, group: int, site: int, mood: Mood) -> Place:
    """The cheapest way to link a site into a group."""
    limits, height = prices.limits, group // len(prices.hub)
    level, price, fault = state.sites[height], prices.link[height], limits.fault
    a, size = state.groups[group, FIRST], state.groups[group, SIZE]
    if size == 0:
        return Place(0.0, a, a, False)
    if size == 1:
        both = _seen(price[0, site, a], fault, mood) + _seen(price[1, site, a], fault, mood)
        return Place(both, a, a, False)
    split, ear, nearest, to_nearest = Place(np.inf, a, a, True), Place(np.inf, a, a, False), a, np.inf
    ears = not limits.is_ring[height] and (size > 2 or not limits.straight)
    while a != NONE:
        to_a = _seen(price[0, site, a], fault, mood)
        for at in range(LINKS, LINKS + level[a, DEGREE]):
            b = level[a, at]
            if b > a:
                saved = _seen(price[copies(level, a, b) - 1, a, b], fault, mood)
                total = to_a + _seen(price[0, site, b], fault, mood) - saved
                if total < split.price:
                    split = Place(total, a, b, True)
        if ears and has_room(level, a):
            if to_a + to_nearest < ear.price:
                ear = Place(to_a + to_nearest, a, nearest, False)
            twice = to_a + _seen(price[1, site, a], fault, mood)
            if twice < ear.price and not limits.straight and LINKS + level[a, DEGREE] + 2 <= level.shape[1]:
                ear = Place(twice, a, a, False)
            if to_a < to_nearest:
                nearest, to_nearest = a, to_a
        a = level[a, NEXT]
    return ear if ear.price < (np.inf if mood.ears_only else split.price) else split


@inner
def put_in(prices: Prices, state: State, group: int, site: int, place: Place) -> None:
    level: Table = state.sites[group // len(prices.hub)]
    if place.splits:
        unlink(level, place.a, place.b)
    if place.a != NONE:
        link(level, site, place.a)
        link(level, site, place.b)
    enter(prices.demand, state, group, site)
