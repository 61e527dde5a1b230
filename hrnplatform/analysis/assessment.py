"""Everything that `hrn check` finds, worked out once for the terminal, the page and the workbook alike."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.analysis.availability import minutes_down
from hrnplatform.analysis.failures import Loss, Pairs, single_failures
from hrnplatform.analysis.materials import Bill, bill_of_materials
from hrnplatform.analysis.outage import Simulator
from hrnplatform.analysis.protection import Numbers
from hrnplatform.model.arrays import Floats
from hrnplatform.model.design import TOLERANCE, Design
from hrnplatform.model.errors import InvalidDesignError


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


class Assessment:
    """Validates at once. Each finding is worked out when it is first asked for."""

    def __init__(self, design: Design, assumptions: Assumptions | None = None) -> None:
        validate(design)
        self.design, self.assumptions = design, assumptions or Assumptions()
        self.simulator = Simulator(design)
        self.traffic = float(design.network.demand_arrays.volume.sum())

    @cached_property
    def singles(self) -> list[Loss]:
        return single_failures(self.simulator)

    @cached_property
    def minutes(self) -> Floats:
        """Minutes down a year, in the order of the network's demands."""
        return minutes_down(self.simulator, self.assumptions.cuts_per_1000km, self.assumptions.repair_hours)

    @cached_property
    def least_available(self) -> Numbers:
        """The numbers of the demands that have any volume, worst first."""
        order = np.argsort(-self.minutes, kind="stable")
        return order[self.design.network.demand_arrays.volume[order] > 0]

    @property
    def mean_minutes(self) -> float | None:
        """Weighted by volume."""
        volume = self.design.network.demand_arrays.volume
        return float(self.minutes @ volume) / self.traffic if self.traffic else None

    @cached_property
    def bill(self) -> Bill:
        return bill_of_materials(self.simulator.plant, self.assumptions.ring_rates)

    def name(self, loss: Loss) -> str:
        return " + ".join(map(self.simulator.name, loss.failures))

    def cut_off(self, loss: Loss) -> list[str]:
        return [self.design.network.sites[k].id for k in loss.cut_off]

    def to_dict(self, pairs: Pairs | None = None) -> dict[str, Any]:
        demands = self.design.network.demands
        found = {
            "format": "hrn-check/1",
            "design": self.design.name,
            "valid": True,
            "cost": self.design.cost,
            "traffic": self.traffic,
            "assumptions": asdict(self.assumptions),
            "failures": self._losses(self.singles),
            "mean_minutes_down": self.mean_minutes,
            "availability": [
                {**demands[k]._asdict(), "minutes_down": float(self.minutes[k])} for k in self.least_available
            ],
            "materials": {**self.bill._asdict(), "groups": [line._asdict() for line in self.bill.groups]},
        }
        return found | ({"pairs": {**pairs._asdict(), "worst": self._losses(pairs.worst)}} if pairs else {})

    def _losses(self, losses: Sequence[Loss]) -> list[dict[str, Any]]:
        return [
            {
                "failed": [failure._asdict() for failure in loss.failures],
                "lost": loss.lost,
                "own": loss.own,
                "demands": loss.demands,
                "cut_off": self.cut_off(loss),
            }
            for loss in losses
        ]
