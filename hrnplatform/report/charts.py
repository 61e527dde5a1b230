"""Axes and lines for the plots."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.model.design import Design


class Axis(NamedTuple):
    """Maps values from `low` to `high` onto pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    ticks: list[tuple[float, str]]
    log: bool = False

    @classmethod
    def linear(cls, values: Sequence[float], start: float, end: float) -> "Axis":
        """From a round figure to a round figure."""
        low, high = min(values), max(values)
        margin = 0.04 * (high - low if high - low > 1e-9 * high else high or 1)
        low, high = max(low - margin, 0), high + margin
        step = round_step((high - low) / 2.5)
        marks = [k * step for k in range(math.floor(low / step), math.ceil(high / step) + 1)]
        unit, suffix = next(
            ((u, s) for u, s in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if step >= u / 2), (1, "")
        )
        return cls(
            marks[0], marks[-1], start, end, [(x, f"{x / unit:,.10g}{suffix * bool(x)}") for x in marks]
        )

    @classmethod
    def logarithmic(cls, low: float, high: float, start: float, end: float) -> "Axis":
        marks = [10.0**k for k in range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)]
        return cls(marks[0], high, start, end, [(x, f"{x:,g}") for x in marks], log=True)

    def at(self, value: float) -> float:
        """Values beyond the ends are drawn at the ends."""
        values = self.low, self.high, min(max(value, self.low), self.high)
        low, high, value = map(math.log, values) if self.log else values
        return self.start + (self.end - self.start) * (value - low) / (high - low)


class Timeline(NamedTuple):
    """The paths of the best cost and the best bound."""

    x: Axis
    y: Axis
    cost: str
    bound: str


def timeline(design: Design) -> Timeline | None:
    """Early values far from the final cost are cut off, or they would flatten all that follows."""
    history, final = design.history, design.cost or 0
    values = [value for moment in history for value in moment[1:] if value is not None]
    if not values:
        return None
    times = [max(moment.seconds, 1e-3) for moment in history]
    spread = max(times) > 30 * min(times)
    x = Axis.logarithmic(min(times), max(times), 62, 388) if spread else Axis.linear([0, max(times)], 62, 388)
    floor = min(0.7 * final, final if design.lower_bound is None else design.lower_bound)
    y = Axis.linear([min(max(value, floor), 1.3 * final) for value in values], 196, 12)

    def steps(column: int) -> str:
        known = [
            (x.at(t), y.at(v))
            for t, moment in zip(times, history, strict=True)
            if (v := moment[column]) is not None
        ]
        return "".join(
            f"H{px:.1f}V{py:.1f}" if k else f"M{px:.1f},{py:.1f}h0" for k, (px, py) in enumerate(known)
        )

    return Timeline(x, y, steps(1), steps(2))


def round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20… that is at most this."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((m * power for m in (2, 5) if m * power <= most), default=power)
