"""The answer to a design problem, and what it promises."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from hrnplatform.model.change import Change
from hrnplatform.model.cost import Costs, Evaluation, evaluate
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Group, Layout, Route
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem

if TYPE_CHECKING:
    import networkx as nx

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

TOLERANCE = 1e-6
"""A design is optimal if its cost is within this fraction of a proven bound."""


class CandidateRing(NamedTuple):
    """A good local ring met during a solve: sites in ring order, and the cost of its links."""

    sites: tuple[str, ...]
    hubs: tuple[str, ...]
    cost: float


class StageOne(NamedTuple):
    objective: float
    lower_bound: float | None


class Milestone(NamedTuple):
    """The best cost and bound known at one moment of a solve."""

    seconds: float
    cost: float | None
    lower_bound: float | None


def gap_of(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return max(0.0, (cost - bound) / cost) if cost else 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Design:
    """`infeasible` and `unknown` designs have no groups and no cost; `reason` says why.

    `name` is set once the design is stored or named. `parent` and `change` come from a re-optimisation.
    """

    network: Network
    options: Options
    status: Status
    groups: tuple[Group, ...] = ()
    routes: tuple[Route, ...] = ()
    costs: Costs | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    name: str | None = None
    method: str = "auto"
    solver: str = "highs"
    seed: int = 0
    reason: str | None = None
    notes: tuple[str, ...] = ()
    stage_one: StageOne | None = None
    history: tuple[Milestone, ...] = ()
    parent: str | None = None
    change: Change | None = None
    candidates: tuple[CandidateRing, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        figures = (
            "" if self.cost is None else f", cost {self.cost:.6g}, {len(self.layout.local)} local groups"
        )
        return f"<Design {self.name or self.network.name!r}: {self.status}{figures}>"

    @property
    def cost(self) -> float | None:
        return None if self.costs is None else self.costs.total

    @property
    def gap(self) -> float | None:
        """(cost − bound) / cost."""
        return gap_of(self.cost, self.lower_bound)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.groups, self.routes)

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(self.network, self.options, self.change)

    @cached_property
    def evaluation(self) -> Evaluation:
        """Costs, loads and lengths worked out afresh. Raises InvalidDesignError."""
        return evaluate(self.problem, self.layout)

    def to_networkx(self) -> "nx.MultiGraph":
        """Sites with their position, local `group` and `hub` role; one edge for each link of the design."""
        import networkx as nx

        graph = nx.MultiGraph(name=self.name or self.network.name, status=self.status, cost=self.cost)
        for site in self.network.sites:
            position = {"x": site.x, "y": site.y, "lat": site.lat, "lon": site.lon}
            known = {**site.properties, **{k: v for k, v in position.items() if v is not None}}
            graph.add_nodes_from([(site.id, known)])
        if not self.groups:
            return graph
        for name, group, figures in zip(self.layout.names, self.groups, self.evaluation.groups, strict=True):
            for member in group.sites if group.level == self.layout.depth else ():
                graph.nodes[member].update(group=name, hub=member in group.hubs)
            for link, length in zip(group.links, figures.link_lengths, strict=True):
                graph.add_edge(link.a, link.b, group=name, level=group.level, length=length, over=link.over)
        return graph


def validate(design: Design) -> None:
    """Raise InvalidDesignError unless the design keeps every rule and its figures agree with its groups."""
    if not design.groups:
        raise InvalidDesignError(
            f"it has no groups, and its status is {design.status}. {design.reason or ''}".strip()
        )
    cost, bound = design.evaluation.costs.total, design.lower_bound
    if design.cost is None or not math.isclose(design.cost, cost, rel_tol=TOLERANCE, abs_tol=1e-9):
        raise InvalidDesignError(f"it states a cost of {design.cost}, but its groups cost {cost}")
    if bound is not None and bound > cost * (1 + 2 * TOLERANCE) + 1e-9:
        raise InvalidDesignError(f"its lower bound of {bound} is above its cost of {cost}")
    if design.status == "optimal" and (bound is None or cost - bound > 2 * TOLERANCE * cost):
        raise InvalidDesignError(
            f"it is called optimal, but has no lower bound that meets its cost of {cost}"
        )
