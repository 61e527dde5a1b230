"""The Python side of the annealing kernel: one thread's state, for designs of one shape."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Int32s, Ints
from hrnplatform.solvers.instance.distances import Distances
from hrnplatform.solvers.rings.evaluate import inside_reward, length_price, limits_length, link_factor
from hrnplatform.solvers.rings.instance import RingInstance
from hrnplatform.solvers.rings.search.annealing import anneal
from hrnplatform.solvers.rings.search.decomposition import Region
from hrnplatform.solvers.rings.search.routes.arcs import Arcs
from hrnplatform.solvers.rings.search.shapes import Shape
from hrnplatform.solvers.rings.search.solution.snapshot import Snapshot, copied, words
from hrnplatform.solvers.rings.search.solution.state import (
    LEVEL,
    NEW_LINKS,
    NODE,
    RING,
    SCALARS,
    RingPool,
    RoutingMemory,
    SearchState,
)

_POOL_ENTRIES = 1 << 17
_POOLED_SIZE = 64
_CLIMB, _CLIMB_OF_MANY = 0.14, 0.24
"""The chance that a step works a level higher, with two levels and with more."""

_HEAT, _HEAT_OF_A_LINK = 2.0, 2.5
_WEIGHT_DECAY, _WEIGHT_STEP = 0.995, 0.1


@dataclass(frozen=True)
class SearchData:
    """What all threads share while they search one shape."""

    instance: RingInstance
    links: Distances
    arcs: Arcs
    shape: Shape
    near: Int32s
    stage_one: bool
    fixed: bool
    halt: Bytes


class Cooling(NamedTuple):
    """Steps near the `focus` sites while the temperature falls. Temperatures are in units of `unit`.

    So is `penalty`, the price of a violation. At 0 it adapts, to keep the design valid most of the time.
    """

    focus: Ints
    steps: int
    hot: float
    cold: float
    unit: float
    seed: int
    penalty: float = 0.0


class Annealer:
    def __init__(self, data: SearchData) -> None:
        self.data, self.state = data, _state(data)
        self.scalars = self.state.scalars[0]
        self._limit(data.shape)
        levels = self.state.levels
        levels["climb"], levels["heat"] = _CLIMB_OF_MANY if len(levels) > 2 else _CLIMB, 1.0
        levels["heat"][1:] = _HEAT

    @property
    def bytes(self) -> int:
        return sum(field.nbytes for field in self.state if isinstance(field, np.ndarray))

    def load(self, snapshot: Snapshot) -> None:
        words(self.state.nodes)[:] = words(snapshot.nodes)
        self.state.routes[: len(snapshot.routes)] = snapshot.routes
        self.scalars["top"] = len(snapshot.routes)

    def current(self) -> Snapshot:
        return Snapshot(copied(self.state.nodes), self.state.routes[: self.scalars["top"]].copy())

    def raise_penalty_weights(self) -> None:
        """Make the violations that remain weigh more, so that the search trades them for others."""
        s = self.state
        gaps, rings = s.nodes["gap"] > 0, s.rings[s.nodes["ring"]]
        in_ring = (rings["violation"] > 0) & (rings["gaps"] == 0)
        at_fault = (s.nodes["ring"] >= 0) & (gaps | (s.nodes["clash"] > 0) | in_ring)
        at_fault[s.nodes["next"][at_fault]] = True
        s.penalty_weight[:] = _WEIGHT_DECAY * s.penalty_weight + _WEIGHT_STEP * at_fault

    def cost_per_site(self) -> float:
        """What is at stake when a site moves: its share of cable, and of the traffic that rings save."""
        s = self.state
        costs = s.rings["cost"]
        cable = costs[: s.n].sum() + costs[s.n :].sum() * min(1.0, link_factor(s.rules, 1))
        carried = float(s.rings["length"] @ length_price(s.rules, s.rings["load"]))
        kept = inside_reward(s.rules) * self.scalars["kept"] if s.depth > 1 else 0.0
        return max(0.0, float(cable + kept + carried / 2) / s.n)

    def run(self, cooling: Cooling, to_beat: float = np.inf) -> Snapshot | None:
        """Go on from the design in hand. Returns the best valid one met, if it costs less than `to_beat`."""
        s, scalars = self.state, self.scalars
        self._anneal(s, cooling, to_beat)
        if scalars["best"] == to_beat:
            return None
        routes = s.best_routes[: scalars["best_top"]].copy()
        return Snapshot(copied(s.best_nodes), routes, float(scalars["best"]))

    def run_region(self, cooling: Cooling, region: Region) -> int:
        """Go on within one region of the design, until any region is done. Returns the steps taken."""
        self._limit(region.shape)
        thread, sharers, foreign, _, finished = region
        s = self.state._replace(thread=thread, sharers=sharers, finished=finished, pinned=foreign)
        taken = self._anneal(s, cooling, -np.inf)
        self._limit(self.data.shape)
        return taken

    def _limit(self, shape: Shape) -> None:
        for height, (level, limits) in enumerate(zip(self.state.levels, shape, strict=True)):
            level["least"], level["most"], level["min_size"], level["max_size"] = limits
            level["weight"] = link_factor(self.state.rules, height)

    def _anneal(self, s: SearchState, cooling: Cooling, to_beat: float) -> int:
        scalars, unit = self.scalars, cooling.unit
        words(s.rings).fill(0)
        if s.arcs.used:
            s.memory.users.fill(0)
        scalars["best"], scalars["unit"] = to_beat, unit
        self._charge(cooling)
        s.random[0] = cooling.seed
        heat = cooling.hot * unit, cooling.cold * unit
        taken = anneal(s, cooling.focus, cooling.steps, *heat, self.data.halt)
        if cooling.penalty:
            scalars["penalty"] = 0.0
        if s.depth > 2:
            self._heat_upper_levels(unit)
        return taken

    def _heat_upper_levels(self, unit: float) -> None:
        """Links grow longer and dearer with each level, which would freeze at the heat that suits a site."""
        s = self.state
        cable = s.rings["cost"].reshape(s.depth, s.n).sum(axis=1) * s.levels["weight"]
        link = cable[1:] / np.maximum(s.levels["count"][:-1], 1)
        s.levels["heat"][1:] = np.maximum(_HEAT, _HEAT_OF_A_LINK * link / unit)

    def _charge(self, cooling: Cooling) -> None:
        """Set the price of a violation, and the range in which it may adapt."""
        s, scalars, unit = self.state, self.scalars, cooling.unit
        fixed_costs = s.roles.hub_cost.max() + 4 * s.changes.cost
        least, most = unit / 2, 1e5 * unit + 10 * (abs(scalars["price"]) + fixed_costs)
        if cooling.penalty:
            least = most = cooling.penalty * unit
        scalars["least_penalty"], scalars["most_penalty"] = least, most
        scalars["penalty"] = min(max(scalars["penalty"] or 3 * unit + 2 * fixed_costs, least), most)


def _state(data: SearchData) -> SearchState:
    instance, arcs, depth = data.instance, data.arcs, len(data.shape)
    n = len(instance.demands.total)
    size, room = depth * n, (1 << 16) + 512 * n if arcs.used else 0
    width = 3 + min(instance.rules.max_size, _POOLED_SIZE)
    pooled = min(_POOL_ENTRIES // width, 128 * n)

    def ints(count: int) -> Ints:
        return np.zeros(count, np.int64)

    resources, heap = len(arcs.scarce), len(arcs.head) + 1
    return SearchState(
        n=n,
        depth=depth,
        stage_one=data.stage_one,
        fixed=data.fixed,
        thread=0,
        sharers=1,
        finished=np.zeros(1, np.int8),
        longest_link=float(instance.longest_link) if limits_length(instance.rules) else 0.0,
        links=data.links,
        demands=instance.demands,
        rules=instance.rules,
        roles=instance.roles,
        changes=instance.changes,
        arcs=arcs,
        near=data.near,
        pinned=np.zeros(n, bool),
        penalty_weight=np.zeros(size),
        scalars=np.zeros(1, SCALARS),
        nodes=np.zeros(size, NODE),
        rings=np.zeros(size, RING),
        levels=np.zeros(depth, LEVEL),
        routes=np.zeros(room, np.int32),
        best_nodes=np.zeros(size, NODE),
        best_routes=np.zeros(room, np.int32),
        old_scalars=np.zeros(1, SCALARS),
        old_nodes=np.zeros(size + 2, NODE),
        old_rings=np.zeros(size, RING),
        old_levels=np.zeros(depth, LEVEL),
        touched_nodes=ints(size),
        touched_rings=ints(size),
        queue=ints(n),
        new_links=np.zeros((depth, NEW_LINKS), np.int64),
        positions=np.zeros((n, 2), np.int64),
        random=np.zeros(1, np.uint64),
        under=ints(size),
        memory=RoutingMemory(
            reached=ints(n),
            distance=np.zeros(n),
            outlay=np.zeros(n),
            via=ints(n),
            users=np.zeros((2, resources, 2), np.int64),
            contested=np.zeros(resources),
            contested_in=ints(resources),
            listed=ints(n),
            listed_in=ints(size),
            heap_key=np.zeros(heap),
            heap_site=ints(heap),
        ),
        pool=RingPool(np.zeros((pooled, width), np.int32), np.zeros(pooled), np.full(pooled, np.inf)),
    )
