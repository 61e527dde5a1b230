"""Builds a start, cools it, and reports the best rings met."""

import math

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.backbone.step import BackboneStep
from hrnplatform.solvers.compiled.random import random_state
from hrnplatform.solvers.published.anneal.cooling import AnnealedRings, AnnealingCosts, Schedule, cool
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import with_penalties
from hrnplatform.solvers.published.starts import by_clustering, by_spanning_tree
from hrnplatform.solvers.task import Task

_STEPS_A_SITE = 10_000
_MOST_STEPS = 20_000_000
_LAST_TEMPERATURE = 0.4
"""As a share of a typical link between near neighbours."""


def anneal(task: Task, instance: PublishedInstance) -> None:
    tracker, rng = task.tracker, np.random.default_rng(task.run.seed)
    count, prices = _ring_count(task, instance), _prices(instance)
    tracker.phase = "building a start"
    rings = _start(task, instance, prices, count, rng)
    if start := _layout(instance, rings):
        tracker.offer(start)
    tracker.phase = "annealing"
    schedule = _schedule(task, instance, prices, count)
    best = cool(rings, prices, schedule, random_state(task.run.seed), tracker.halt)
    if layout := _layout(instance, best):
        tracker.offer(layout, force=True)
    else:
        tracker.note(
            "Annealing found no rings among the listed links; its paper assumes that all pairs are linked."
        )
    if tracker.costs and tracker.costs.total > tracker.costs.links:
        tracker.note("Annealing minimises link cost only; the cost shown is the full one.")


def _ring_count(task: Task, instance: PublishedInstance) -> int:
    """By default the square root of the number of sites, like the paper, with room for sites to move."""
    if not instance.counts:
        return 1
    wanted = max(round(math.sqrt(instance.n)), math.ceil(1.2 * instance.n / instance.sizes[-1]))
    count = min(max(wanted, instance.counts[0]), instance.counts[-1])
    if instance.options.rings is None:
        task.tracker.note(f"Annealing needs a number of rings, and took {count}; --rings sets it.")
    return count


def _prices(instance: PublishedInstance) -> AnnealingCosts:
    single, double = instance.link_matrix(), instance.link_matrix(count=2)
    factor = instance.options.backbone_factor
    dearest = max(m[np.isfinite(m)].max(initial=0.0) for m in (single, double))
    penalty = 4 * instance.n * max(factor, 1) * dearest
    link = with_penalties(single, penalty)
    # A missing backbone link must stay dear even if the backbone is free.
    backbone = link if factor == 1 else np.where(np.isfinite(single), factor * link, link)
    pair = with_penalties(double, penalty)
    backbone_pair = pair if factor == 1 else np.where(np.isfinite(double), factor * pair, pair)
    return AnnealingCosts(link, pair, backbone, backbone_pair)


def _start(
    task: Task, instance: PublishedInstance, prices: AnnealingCosts, count: int, rng: np.random.Generator
) -> AnnealedRings:
    remaining = task.tracker.remaining
    if task.run.start == "mst" and count > 1:
        members = by_spanning_tree(prices.link, count, rng)
        candidates = [ring[:1] for ring in members]
    else:
        members = candidates = by_clustering(instance, prices.link, count, rng, remaining)
    free = np.zeros(instance.n)
    step = BackboneStep(candidates, prices.backbone_link, free, pair_cost=prices.backbone_pair)
    hubs = search_backbone(step, remaining, task.run.seed).hubs
    sites, home = np.zeros((count, instance.problem.max_size), np.int64), np.zeros(instance.n, np.int64)
    for k, ring in enumerate(members):
        sites[k, : len(ring)], home[ring] = ring, k
    return AnnealedRings(sites, np.bincount(home, minlength=count), home, np.array(hubs, np.int64))


def _schedule(task: Task, instance: PublishedInstance, prices: AnnealingCosts, count: int) -> Schedule:
    """The paper's temperature is too hot to settle, so it is set by where the cooling should end."""
    sizes = instance.sizes if count > 1 else range(instance.n, instance.n + 1)
    movable = count * sizes[0] < instance.n < count * sizes[-1]
    if count > 1 and not movable:
        task.tracker.note("The ring sizes leave no site free to move, so annealing returns its start.")
    steps = min(_STEPS_A_SITE * instance.n, _MOST_STEPS) if movable else 0
    scale = _LAST_TEMPERATURE * _typical_link(prices.link) * math.log(steps + 2)
    return Schedule(scale, steps, steps // 2, sizes[0], sizes[-1], task.run.precedence)


def _typical_link(link: Floats) -> float:
    """A site's nearest is itself, so the third is the second of the two that a ring needs."""
    rank = min(2, len(link) - 1)
    return float(np.median(np.partition(link, rank, axis=1)[:, rank]))


def _layout(instance: PublishedInstance, found: AnnealedRings) -> Layout | None:
    """None if a ring needs a link that is not listed."""
    orders = [sites[:size].tolist() for sites, size in zip(found.sites, found.size, strict=True)]
    rings = [ring for order in orders if (ring := instance.links.ring(order))]
    backbone = instance.links.ring(found.hubs.tolist()) if len(orders) > 1 else None
    if len(rings) < len(orders) or (backbone is None and len(orders) > 1):
        return None
    return instance.layout(rings, backbone)
