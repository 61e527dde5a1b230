"""Which designs of a sweep trade cable against traffic best."""

import math
from collections.abc import Sequence
from typing import Protocol


class Rival(Protocol):
    """Only designs of the same `growth` compete, since only they carry the same demands."""

    @property
    def growth(self) -> float: ...
    @property
    def cable(self) -> float | None: ...
    @property
    def traffic(self) -> float | None: ...


def unbeaten(rivals: Sequence[Rival]) -> list[bool]:
    """For each, whether it has a design that no other matches on both counts and beats on one."""
    places = [_place(rival) for rival in rivals]
    least: dict[float, float] = {}
    front = set()
    for growth, cable, traffic in sorted(filter(None, places)):
        if traffic < least.get(growth, math.inf):
            least[growth] = traffic
            front.add((growth, cable, traffic))
    return [place in front for place in places]


def _place(rival: Rival) -> tuple[float, float, float] | None:
    """Rounded, so that one design found twice does not beat itself."""
    if rival.cable is None or rival.traffic is None:
        return None
    return rival.growth, float(f"{rival.cable:.9g}"), float(f"{rival.traffic:.9g}")
