"""Fail each duct, risk group and site in turn, or in pairs, and rank the losses."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import heappush, heappushpop
from typing import NamedTuple

from hrnplatform.analysis.outage import Damage, Failure, Outage, Simulator
from hrnplatform.model.arrays import Ints
from hrnplatform.model.errors import InputError
from hrnplatform.model.progress import Report

MAX_PAIRS = 2_000_000
PAIRS_KEPT = 1_000
_ROUNDING = 1 + 1e-9


class Loss(NamedTuple):
    """`lost` is the traffic between working sites, in `demands` demands. `own` is a failed site's."""

    failures: tuple[Failure, ...]
    lost: float
    own: float
    demands: int
    cut_off: Ints

    @property
    def severity(self) -> tuple[float, int, float]:
        return self.lost, len(self.cut_off), self.own


class Pairs(NamedTuple):
    """`harmful` of the `possible` pairs do more harm than either of their failures alone."""

    possible: int
    harmful: int
    worst: list[Loss]


def loss_of(simulator: Simulator, failures: tuple[Failure, ...], damage: Damage, outage: Outage) -> Loss:
    lost = float(simulator.network.demand_arrays.volume[outage.demands].sum())
    return Loss(failures, lost, simulator.own_traffic(damage), len(outage.demands), outage.cut_off)


def single_failures(simulator: Simulator) -> list[Loss]:
    """Every single failure, worst first."""
    losses = []
    for failure in simulator.failures():
        damage = simulator.damage(failure)
        losses.append(loss_of(simulator, (failure,), damage, simulator.outage(damage)))
    return sorted(losses, key=lambda loss: loss.severity, reverse=True)


def harm(simulator: Simulator) -> Callable[[Loss], float]:
    """The traffic lost; or the sites cut off, where there is no traffic and so no check could ever fail."""
    if simulator.network.demand_arrays.volume.any():
        return lambda loss: loss.lost
    return lambda loss: len(loss.cut_off)


def breaches(simulator: Simulator, singles: Sequence[Loss], requirement: str) -> list[Loss]:
    """The harmful failures of one kind, "link" or "site". A risk group counts as one link failure."""
    measure, sites = harm(simulator), requirement == "site"
    return [loss for loss in singles if (loss.failures[0].kind == "site") == sites and measure(loss)]


def double_failures(simulator: Simulator, singles: Sequence[Loss], progress: Report | None = None) -> Pairs:
    """Only pairs that can add to each other's harm are simulated."""
    measure = harm(simulator)
    damages = [simulator.damage(loss.failures[0]) for loss in singles]
    meetings = Meetings(simulator, damages)
    if meetings.count > MAX_PAIRS:
        raise InputError(
            f"--double would try {meetings.count:,} pairs, and takes at most {MAX_PAIRS:,}; "
            "check a design of one region, or one with more levels and so shorter backbones"
        )
    worst: list[tuple[tuple[float, int, float], int, Loss]] = []
    harmful = 0
    for done, (i, j) in enumerate(meetings):
        if progress and done % 500 == 0:
            progress("Trying pairs of failures", done, meetings.count)
        damage = damages[i].plus(damages[j])
        loss = loss_of(simulator, singles[i].failures + singles[j].failures, damage, simulator.outage(damage))
        if measure(loss) > max(measure(singles[i]), measure(singles[j])) * _ROUNDING:
            harmful += 1
            (heappush if len(worst) < PAIRS_KEPT else heappushpop)(worst, (loss.severity, -done, loss))
    possible = len(singles) * (len(singles) - 1) // 2
    return Pairs(possible, harmful, [loss for *_, loss in sorted(worst, reverse=True)])


class Meetings:
    """The pairs of damages that hit one group, or that each do harm alone.

    In any other pair, one damage leaves every group that it hits whole, and so adds nothing.
    """

    def __init__(
        self, simulator: Simulator, damages: Sequence[Damage], same_group_only: bool = False
    ) -> None:
        self._clubs = [simulator.groups_hit(damage) for damage in damages]
        self._members: dict[int, int] = defaultdict(int)
        for k, (damage, clubs) in enumerate(zip(damages, self._clubs, strict=True)):
            if clubs and not same_group_only and (simulator.mesh or simulator.broken(damage)):
                clubs.add(-1)
            for club in clubs:
                self._members[club] |= 1 << k
        self.count = sum(self._later(k).bit_count() for k in range(len(damages)))

    def __iter__(self) -> Iterator[tuple[int, int]]:
        for k in range(len(self._clubs)):
            later = self._later(k)
            while later:
                yield k, k + (later & -later).bit_length()
                later &= later - 1

    def _later(self, k: int) -> int:
        """A bit for each partner after k."""
        partners = 0
        for club in self._clubs[k]:
            partners |= self._members[club]
        return partners >> (k + 1)
