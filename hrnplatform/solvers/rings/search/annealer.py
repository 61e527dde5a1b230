"""One thread's memory for searching designs of one shape."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.rings.arrays import RingArrays
from hrnplatform.solvers.rings.search.anneal import anneal
from hrnplatform.solvers.rings.search.arcs import Arcs
from hrnplatform.solvers.rings.search.draft import Draft, copied, words
from hrnplatform.solvers.rings.search.regions import Region
from hrnplatform.solvers.rings.search.shapes import Shape
from hrnplatform.solvers.rings.search.state import LEVEL, NODE, RING, SCARS, TALLY, Maze, Pool, State

_POOL_ENTRIES = 1 << 17
_POOLED_SIZE = 64
_CLIMB, _CLIMB_OF_MANY = 0.14, 0.24
"""The chance that a step works a level higher, with two levels and with more."""

_HEAT, _HEAT_OF_A_LINK = 2.0, 2.5
_MEMORY_OF_BLAME, _BLAME = 0.995, 0.1


@dataclass(frozen=True)
class Setting:
    """What all threads share while they search one shape."""

    arrays: RingArrays
    arcs: Arcs
    shape: Shape
    near: NDArray[np.int32]
    stage_one: bool
    fixed: bool
    halt: NDArray[np.int8]


class Cooling(NamedTuple):
    """Steps near the `focus` sites while the temperature falls. Temperatures are in units of `unit`.

    So is `penalty`, the price of a flaw. At 0 it adapts, to keep the design valid most of the time.
    """

    focus: Ints
    steps: int
    hot: float
    cold: float
    unit: float
    seed: int
    penalty: float = 0.0


class Annealer:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.state = setting, _state(setting)
        self.tally = self.state.tally[0]
        self._limit(setting.shape)
        levels = self.state.levels
        levels["climb"], levels["heat"] = _CLIMB_OF_MANY if len(levels) > 2 else _CLIMB, 1.0
        levels["heat"][1:] = _HEAT

    @property
    def bytes(self) -> int:
        return sum(field.nbytes for field in self.state if isinstance(field, np.ndarray))

    def load(self, draft: Draft) -> None:
        words(self.state.nodes)[:] = words(draft.nodes)
        self.state.routes[: len(draft.routes)] = draft.routes
        self.tally["top"] = len(draft.routes)

    def current(self) -> Draft:
        return Draft(copied(self.state.nodes), self.state.routes[: self.tally["top"]].copy())

    def assign_blame(self) -> None:
        """Make the flaws that remain weigh more, so that the search trades them for others."""
        s = self.state
        gaps, rings = s.nodes["gap"] > 0, s.rings[s.nodes["ring"]]
        at_fault = (s.nodes["ring"] >= 0) & (
            gaps | (s.nodes["clash"] > 0) | ((rings["flaw"] > 0) & (rings["gaps"] == 0))
        )
        at_fault[s.nodes["next"][at_fault]] = True
        s.blame[:] = _MEMORY_OF_BLAME * s.blame + _BLAME * at_fault

    def cost_per_site(self) -> float:
        """What is at stake when a site moves: its share of cable, and of the traffic that rings save."""
        s = self.state
        cable = s.rings["cost"][: s.n].sum() + s.rings["cost"][s.n :].sum() * min(
            1.0, s.rules.backbone_factor
        )
        carried = s.rules.capacity_cost * float(s.rings["length"] @ s.rings["load"])
        kept = 2 * s.rules.traffic_cost * self.tally["kept"] if s.depth > 1 else 0.0
        return max(0.0, float(cable + kept + carried / 2) / s.n)

    def run(self, cooling: Cooling, to_beat: float = math.inf) -> Draft | None:
        """Go on from the design in hand. Returns the best valid one met, if it costs less than `to_beat`."""
        s, tally = self.state, self.tally
        self._anneal(s, cooling, to_beat)
        if tally["best"] == to_beat:
            return None
        return Draft(copied(s.best_nodes), s.best_routes[: tally["best_top"]].copy(), float(tally["best"]))

    def run_region(self, cooling: Cooling, region: Region) -> int:
        """Go on within one region of the design, until any region is done. Returns the steps taken."""
        self._limit(region.shape)
        s = self.state._replace(lane=region.lane, lanes=region.lanes, bell=region.bell, pinned=region.foreign)
        taken = self._anneal(s, cooling, -math.inf)
        self._limit(self.setting.shape)
        return taken

    def _limit(self, shape: Shape) -> None:
        for height, (level, limits) in enumerate(zip(self.state.levels, shape, strict=True)):
            level["least"], level["most"], level["min_size"], level["max_size"] = limits
            level["weight"] = self.state.rules.backbone_factor**height

    def _anneal(self, s: State, cooling: Cooling, to_beat: float) -> int:
        tally, unit = self.tally, cooling.unit
        words(s.rings).fill(0)
        if s.arcs.used:
            s.maze.users.fill(0)
        tally["best"], tally["unit"] = to_beat, unit
        self._charge(cooling)
        s.dice[0] = cooling.seed
        heat = cooling.hot * unit, cooling.cold * unit
        taken = anneal(s, cooling.focus, cooling.steps, *heat, self.setting.halt)
        if cooling.penalty:
            tally["penalty"] = 0.0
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
        """Set the price of a flaw, and the range in which it may adapt."""
        s, tally, unit = self.state, self.tally, cooling.unit
        lumps = s.roles.hub_cost.max() + 4 * s.changes.cost
        least, most = unit / 2, 1e5 * unit + 10 * (abs(tally["price"]) + lumps)
        if cooling.penalty:
            least = most = cooling.penalty * unit
        tally["least_penalty"], tally["most_penalty"] = least, most
        tally["penalty"] = min(max(tally["penalty"] or 3 * unit + 2 * lumps, least), most)


def _state(setting: Setting) -> State:
    arrays, arcs, depth = setting.arrays, setting.arcs, len(setting.shape)
    n = len(arrays.demands.total)
    size, room = depth * n, (1 << 16) + 512 * n if arcs.used else 0
    width = 3 + min(arrays.rules.max_size, _POOLED_SIZE)
    pooled = min(_POOL_ENTRIES // width, 128 * n)

    def ints(count: int) -> Ints:
        return np.zeros(count, np.int64)

    resources, heap = len(arcs.scarce), len(arcs.head) + 1
    return State(
        n=n,
        depth=depth,
        stage_one=setting.stage_one,
        fixed=setting.fixed,
        lane=0,
        lanes=1,
        bell=np.zeros(1, np.int8),
        links=arrays.links,
        demands=arrays.demands,
        rules=arrays.rules,
        roles=arrays.roles,
        changes=arrays.changes,
        arcs=arcs,
        near=setting.near,
        pinned=np.zeros(n, bool),
        blame=np.zeros(size),
        tally=np.zeros(1, TALLY),
        nodes=np.zeros(size, NODE),
        rings=np.zeros(size, RING),
        levels=np.zeros(depth, LEVEL),
        routes=np.zeros(room, np.int32),
        best_nodes=np.zeros(size, NODE),
        best_routes=np.zeros(room, np.int32),
        old_tally=np.zeros(1, TALLY),
        old_nodes=np.zeros(size + 2, NODE),
        old_rings=np.zeros(size, RING),
        old_levels=np.zeros(depth, LEVEL),
        touched_nodes=ints(size),
        touched_rings=ints(size),
        queue=ints(n),
        scars=np.zeros((depth, SCARS), np.int64),
        spots=np.zeros((n, 2), np.int64),
        dice=np.zeros(1, np.uint64),
        under=ints(size),
        maze=Maze(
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
        pool=Pool(np.zeros((pooled, width), np.int32), np.zeros(pooled), np.full(pooled, np.inf)),
    )
