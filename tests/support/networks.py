"""Small seeded networks and options for property tests."""

import itertools
import random
from dataclasses import replace

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.options import Options


def random_network(seed, n, links="none", name="random"):
    """`links` is "none", "complete", "dense" or "sparse". Sparse ones have bridges and parallel links."""
    rng = random.Random(f"network:{seed}")
    builder, ids = NetworkBuilder(name), [f"S{i}" for i in range(n)]
    for id in ids:
        own = rng.choice([None, None, None, round(40 * rng.random(), 2)])
        builder.add_site(id, x=round(100 * rng.random(), 2), y=round(100 * rng.random(), 2), hub_cost=own)
    pairs = list(itertools.combinations(ids, 2))
    share = rng.choice([0.3, 1.0])
    for a, b in pairs:
        if rng.random() < share:
            builder.add_demand(a, b, round(20 * rng.random(), 2))
    priced = rng.random() < 0.5
    for a, b in _ducts(rng, ids, pairs, links):
        length = round(5 + 60 * rng.random(), 2) if rng.random() < 0.3 else None
        builder.add_link(a, b, length=length, cost=round(1 + 80 * rng.random(), 2) if priced else None)
    return builder.build()


def spread_demands(network, seed):
    """The same network with one or two demands that are 1e9 times as large."""
    rng = random.Random(f"spread:{seed}")
    huge = rng.sample(network.demands, min(len(network.demands), rng.randint(1, 2)))
    return replace(
        network, demands=tuple(d._replace(volume=d.volume * 1e9) if d in huge else d for d in network.demands)
    )


def _ducts(rng, ids, pairs, links):
    if links == "none" or not pairs:
        return []
    if links == "sparse":
        tree = [(ids[rng.randrange(i)], ids[i]) for i in range(1, len(ids))]
        return tree + rng.choices(pairs, k=rng.randint(1, len(ids) // 2 + 1))
    kept = [pair for pair in pairs if links == "complete" or rng.random() < 0.75]
    return kept + rng.choices(pairs, k=rng.randint(0, len(ids)))


def random_case(seed, most_sites=7, **fixed):
    """A network and a random combination of all ring options. `fixed` pins some of them."""
    rng = random.Random(f"case:{seed}")
    links = fixed.get("links") or rng.choice(["any", "given", "routed"])
    n = rng.randint(4, most_sites)
    ducts = {"any": "none", "given": rng.choice(["dense", "complete"]), "routed": "sparse"}[links]
    network = random_network(seed, n, ducts)
    volume = sum(d.volume for d in network.demands)
    least = rng.choice([1, 2, 2, 3])

    def maybe(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    homing = fixed.get("homing") or maybe(0.25 * (fixed.get("levels", 2) == 2), "dual", "single")
    options = {
        "links": links,
        "diversity": rng.choice(["link", "site", "none"]) if links == "routed" else "link",
        "homing": homing,
        "min_ring_size": least,
        "max_ring_size": rng.randint(max(least, 3), n),
        "rings": maybe(0.15, rng.randint(1, 3)),
        "hub": maybe(0.2, rng.sample(list(network.index), rng.randint(1, 2)), ()),
        "ring_capacity": maybe(0.25, round(volume * rng.uniform(0.4, 1.0), 1)),
        "max_ring_length": maybe(0.25, round(rng.uniform(120, 350), 1)),
        "levels": maybe(0.15 * (homing == "single"), 3, 2),
        "max_backbone_size": maybe(0.2, rng.randint(2, 4)),
        "backbone_factor": rng.choice([1, 1, 0.3, 2.5]),
        "hub_cost": rng.choice([0, 0, 25]),
        "traffic_cost": rng.choice([0, 0.5, 3, None]),
        "capacity_cost": maybe(0.25, 0.01, 0),
    }
    return network, Options(**options | fixed)


def without(network, site):
    return replace(
        network,
        sites=tuple(s for s in network.sites if s.id != site),
        links=tuple(x for x in network.links if site not in (x.a, x.b)),
        demands=tuple(d for d in network.demands if site not in (d.a, d.b)),
    )
