"""The planner's figures behind availability and the bill of materials. Light, for the command line."""

from dataclasses import dataclass

from hrnplatform.model.checks import amount
from hrnplatform.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """`ring_rates` are in the unit of the demands."""

    cuts_per_1000km: float = 2.0
    repair_hours: float = 12.0
    ring_rates: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        amount("cuts_per_1000km", self.cuts_per_1000km)
        amount("repair_hours", self.repair_hours)
        if not all(amount("ring_rates", rate) for rate in self.ring_rates):
            raise InputError("--ring-rates must all be above 0")
