"""Seeded random networks of the kinds that the literature tests on."""

import math
from itertools import combinations
from random import Random
from typing import Literal, get_args

from hrnplatform.model.checks import amount, whole
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Demand, Link, Network, Site

NetworkKind = Literal["uniform", "square", "weighted", "random-costs", "towns"]

_MOST_SITES = {"uniform": 2_000, "square": 20_000, "weighted": 2_000, "random-costs": 1_000, "towns": 20_000}
_TOWN = 50


def generate(kind: NetworkKind, sites: int, seed: int = 0, total_demand: float | None = None) -> Network:
    """The same arguments always give the same network. `total_demand` rescales the demands to that sum.

    >>> generate("uniform", 5)
    <Network 'uniform-5-0': 5 sites, 0 links, 10 demands>
    """
    kinds = get_args(NetworkKind)
    if kind not in kinds:
        raise InputError(
            f"the kind must be one of {', '.join(kinds)}, not {kind!r}{did_you_mean(kind, kinds)}"
        )
    if whole("sites", sites, 1) > _MOST_SITES[kind]:
        raise InputError(f"--sites must be at most {_MOST_SITES[kind]:,} for a {kind} network, not {sites:,}")
    name = f"{kind}-{sites}-{whole('seed', seed, 0)}"
    # Only `random()` is used, since Python keeps its sequence the same from version to version.
    network = _MAKERS[kind](name, Random(name), sites)
    demands = network.demands
    if total_demand is not None:
        if not demands:
            raise InputError(f"--total-demand does not apply: {name} has no demands")
        factor = amount("total_demand", total_demand) / sum(d.volume for d in demands)
        demands = tuple(d._replace(volume=_short(d.volume * factor)) for d in demands)
    return Network(name, network.sites, network.links, demands)


def _uniform(name: str, rng: Random, n: int) -> Network:
    """Thomadsen and Stidsen: every pair has a demand, sized to rival cable at a traffic cost of 1."""
    sites, most = _scattered(rng, n, 100), 500 / n**1.5
    demands = (Demand(a.id, b.id, _short(most * rng.random())) for a, b in combinations(sites, 2))
    return Network(name, sites, demands=tuple(demands))


def _square(name: str, rng: Random, n: int) -> Network:
    """Kshirsagar, Kaza and Rajan: positions only."""
    return Network(name, _scattered(rng, n, 1))


def _weighted(name: str, rng: Random, n: int) -> Network:
    """Thomadsen and Clausen: a demand is in proportion to the sum of its two sites' weights.

    The total is the square root of the number of sites times 100, a local link's default capacity.
    """
    sites = _scattered(rng, n, 1)
    weights = {site.id: rng.random() for site in sites}
    factor = 100 * math.sqrt(n) / (max(n - 1, 1) * sum(weights.values()))
    demands = (Demand(a, b, _short(factor * (weights[a] + weights[b]))) for a, b in combinations(weights, 2))
    return Network(name, sites, demands=tuple(demands))


def _random_costs(name: str, rng: Random, n: int) -> Network:
    """Rodríguez-Martín, Salazar-González and Yaman: every pair is listed, at a cost with no geometry."""
    sites = tuple(Site(f"S{i + 1}", hub_cost=500.0 + int(501 * rng.random())) for i in range(n))
    priced = ((a.id, b.id, 1.0 + int(100 * rng.random())) for a, b in combinations(sites, 2))
    return Network(name, sites, tuple(Link(f"L{k + 1}", a, b, c, c) for k, (a, b, c) in enumerate(priced)))


def _towns(name: str, rng: Random, n: int) -> Network:
    """Towns of about fifty sites. Each site talks to four others of its town, and to one anywhere."""
    count = max(1, round(n / _TOWN))
    sites: list[Site] = []
    volumes: dict[tuple[int, int], float] = {}
    for town in range(count):
        east, north = 1000 * rng.random(), 1000 * rng.random()
        members = range(town * n // count, (town + 1) * n // count)
        for i in members:
            reach, turn = 40 * rng.random(), math.tau * rng.random()
            x, y = round(east + reach * math.cos(turn), 4), round(north + reach * math.sin(turn), 4)
            sites.append(Site(f"S{i + 1}", x, y, properties={"town": f"T{town + 1}"}))
            for among in [members] * 4 + [range(n)] if n > 1 else []:
                j = among[int((len(among) - 1) * rng.random())]
                pair = (j, i) if j < i else (i, j + 1)
                volumes[pair] = volumes.get(pair, 0.0) + rng.random()
    demands = (Demand(sites[i].id, sites[j].id, _short(volumes[i, j])) for i, j in sorted(volumes))
    return Network(name, tuple(sites), demands=tuple(demands))


def _scattered(rng: Random, n: int, side: float) -> tuple[Site, ...]:
    return tuple(
        Site(f"S{i + 1}", _short(side * rng.random()), _short(side * rng.random())) for i in range(n)
    )


def _short(value: float) -> float:
    return float(f"{value:.7g}")


_MAKERS = {
    "uniform": _uniform,
    "square": _square,
    "weighted": _weighted,
    "random-costs": _random_costs,
    "towns": _towns,
}
