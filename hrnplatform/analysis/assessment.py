"""Everything that `hrn check` finds, worked out once for the terminal, the page and the workbook alike."""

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
from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.design import Design, validate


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
    def least_available(self) -> Ints:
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
