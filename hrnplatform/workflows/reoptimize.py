"""Improve or repair the accepted design for the network as it is today."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hrnplatform.model.change import Change, Place
from hrnplatform.model.checks import amount, whole
from hrnplatform.model.cost import evaluate
from hrnplatform.model.design import Design
from hrnplatform.model.errors import InputError, InvalidDesignError, did_you_mean
from hrnplatform.model.layout import Layout
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.store.workflow_store import WorkflowStore
from hrnplatform.workflows.deliver import Delivery, Result, deliver, solved
from hrnplatform.workflows.watcher import Watcher


@dataclass(frozen=True)
class Terms:
    """`freeze` names groups of the accepted design, or sites."""

    change_cost: float = 0.0
    freeze: Sequence[str] = ()
    max_moves: int | None = None

    def __post_init__(self) -> None:
        amount("change_cost", self.change_cost)
        if self.max_moves is not None:
            whole("max_moves", self.max_moves, 0)


def reoptimize(
    name: str, terms: Terms, run: Run, delivery: Delivery, watcher: Watcher
) -> tuple[Design, Result]:
    """The accepted design, and what became of it."""
    delivery.check(run)
    with WorkflowStore.open(progress=watcher.step) as store:
        if store.kind(name) == "design":
            network_name = shlex.quote(store.about(name).network)
            raise InputError(f"{name} is a design; accept it, then run: hrn reoptimize {network_name}")
        before = store.design(name)
        network = store.network(name, where=store.about(name).where)
        delivery.check_name(store)
        problem = _problem(before, network, terms, watcher)
        watcher.tell(_standing(before, problem))
        known = () if run.as_published else store.candidates(name)
        found = solved(problem, run, delivery, watcher, before.layout, known)
        return before, deliver(replace(found, parent=before.name), delivery, store)


def _problem(before: Design, network: Network, terms: Terms, watcher: Watcher) -> Problem:
    hubs = tuple(site for site in before.options.hub if site in network.index)
    for site in sorted(set(before.options.hub) - set(hubs)):
        watcher.tell(f"note: {site} had to be a hub, but is no longer in the network.")
    frozen = frozenset(place for name in terms.freeze for place in _places(before.layout, network, name))
    change = Change(before.layout, terms.change_cost, frozen, terms.max_moves)
    return Problem.of(network, replace(before.options, hub=hubs), change if change.binds else None)


def _places(layout: Layout, network: Network, name: str) -> list[Place]:
    """A group is frozen at its own level, and a site at every level where it stands."""
    groups = dict(zip(layout.names, layout.groups, strict=True))
    sites = {site for group in layout.local for site in group.sites}
    kind, _, bare = name.partition(":")
    if name in sites or kind not in ("ring", "site"):
        kind, bare = "", name
    if not kind and bare in groups and bare in sites:
        raise InputError(f"--freeze {name} names both a ring and a site; write ring:{name} or site:{name}")
    if kind != "site" and bare in groups:
        return [(layout.height(groups[bare]), site) for site in groups[bare].sites]
    if kind != "ring" and bare in sites:
        return [(layout.height(group), bare) for group in layout.groups if bare in group.sites]
    if bare in network.index:
        raise InputError(
            f"--freeze {name}: that site is new, so the accepted design has nothing of it to keep"
        )
    hint = did_you_mean(bare, [*groups, *sites])
    raise InputError(f"--freeze {name}: the accepted design has no such ring or site{hint}")


def _standing(before: Design, problem: Problem) -> str:
    try:
        cost = evaluate(problem, before.layout).costs.total
    except InvalidDesignError as error:
        return f"{before.name} no longer fits the network ({error}), so it is being repaired."
    return f"{before.name} is still valid, and costs {cost:,.6g} today."
