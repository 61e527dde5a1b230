"""Demands for a network that has none: between two sites, in proportion to the product of their weights."""

from dataclasses import replace

import numpy as np

from hrnplatform.formats.hints import NONE
from hrnplatform.formats.tables.vocabulary import property_name
from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Demand, Network
from hrnplatform.model.words import counted, some

MOST_PAIRS = 500_000
_USUAL_WEIGHTS = ("population", "weight")


def with_gravity(network: Network, total: float, by: str | None, notes: list[str]) -> Network:
    key = _property(network, by)
    weights = (
        _weights(network, key, notes)
        if key
        else np.array([float(not s.properties.get("junction")) for s in network.sites])
    )
    active = np.flatnonzero(weights)
    if len(active) < 2:
        raise InputError(f"--gravity needs two sites{f' with a {key} above 0' if key else ''}")
    a, b = active[_pairs(len(active))]
    volumes = (weights[a] / weights.max()) * (weights[b] / weights.max())
    volumes *= total / volumes.sum()
    ids = list(network.index)
    demands = tuple(
        Demand(ids[i], ids[j], v) for i, j, v in zip(a.tolist(), b.tolist(), volumes.tolist(), strict=True)
    )
    how = f"weighted by {key} (--gravity-by)" if key else "spread evenly; --gravity-by PROPERTY weighs them"
    instead = f", in place of the {len(network.demands):,} read" if network.demands else ""
    notes.append(f"Made {counted(len(demands), 'demand')} of {total:g} in all{instead}, {how}.")
    if len(demands) < len(active) * (len(active) - 1) // 2:
        notes.append("There are too many pairs of sites, so those demands join a fixed sample of them.")
    return replace(network, demands=demands)


def _property(network: Network, asked: str | None) -> str | None:
    known = {property_name(key): key for site in network.sites for key in site.properties}
    if asked is None or asked == NONE:
        return next((known[key] for key in _USUAL_WEIGHTS if key in known and asked is None), None)
    if property_name(asked) not in known:
        hint = did_you_mean(asked, known.values()) or f"; they have {some(known.values(), 10) or 'none'}"
        raise InputError(f"--gravity-by: no site has the property {asked!r}{hint}")
    return known[property_name(asked)]


def _weights(network: Network, key: str, notes: list[str]) -> Floats:
    values = {site.id: site.properties.get(key) for site in network.sites}
    given = {id: value for id, value in values.items() if value is not None}
    if bad := [id for id, value in given.items() if not _is_weight(value)]:
        raise InputError(
            *(f"--gravity: the {key} of {id!r} is {given[id]!r}, not a number of 0 or more" for id in bad)
        )
    if lacking := [repr(id) for id in values if id not in given]:
        notes.append(f"No demands for {counted(len(lacking), 'site')} with no {key}: {some(lacking)}.")
    return np.array([float(value or 0) for value in values.values()])


def _is_weight(value: object) -> bool:
    try:
        return isinstance(value, int | float | str) and 0 <= float(value) <= MAX_NUMBER
    except ValueError:
        return False


def _pairs(n: int) -> Ints:
    """Two rows of site numbers, sorted: all pairs, or a sample in which every site has equally many."""
    if n * (n - 1) // 2 <= MOST_PAIRS:
        return np.array(np.triu_indices(n, 1))
    steps = np.unique(np.linspace(1, (n - 1) // 2, max(1, MOST_PAIRS // n)).astype(np.int64))
    a = np.repeat(np.arange(n), len(steps))
    b = (a + np.tile(steps, n)) % n
    return np.array(np.divmod(np.sort(np.minimum(a, b) * n + np.maximum(a, b)), n))
