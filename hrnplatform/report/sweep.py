"""The page of a sweep: its scenarios as a table, and the trade-off between cable and traffic as a plot."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.report.charts import Axis
from hrnplatform.report.labels import Box, Labeller
from hrnplatform.report.rendering import render

_WIDTH, _HEIGHT = 860, 440


class Scenario(NamedTuple):
    """`cable` is the cost of all links, `traffic` the sum of all loads, and `design` a stored name."""

    label: str
    status: str
    cost: float | None
    cable: float | None
    traffic: float | None
    gap: float | None
    design: str | None


def sweep_page(title: str, rows: Sequence[Scenario]) -> str:
    """Scenarios with no design are in the table only."""
    points = {
        k: (x.cable, x.traffic)
        for k, x in enumerate(rows, 1)
        if x.cable is not None and x.traffic is not None
    }
    unbeaten = _unbeaten(list(points.values()))
    table = [
        {**row._asdict(), "number": k, "unbeaten": points.get(k) in unbeaten} for k, row in enumerate(rows, 1)
    ]
    return str(
        render("sweep.html", title=title, rows=table, plot=_plot(points, unbeaten) if points else None)
    )


def _unbeaten(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Those that no other matches on both counts and beats on one, from the least cable to the most."""
    found, least = [], math.inf
    for cable, traffic in sorted(points):
        if traffic < least:
            found.append((cable, traffic))
            least = traffic
    return found


def _plot(points: dict[int, tuple[float, float]], unbeaten: list[tuple[float, float]]) -> dict[str, object]:
    x = Axis.linear([cable for cable, _ in points.values()], 90, _WIDTH - 30)
    y = Axis.linear([traffic for _, traffic in points.values()], _HEIGHT - 50, 16)
    spots: dict[tuple[float, float], list[int]] = {}
    for number, (cable, traffic) in points.items():
        spots.setdefault((round(x.at(cable), 1), round(y.at(traffic), 1)), []).append(number)
    labeller = Labeller(_WIDTH, _HEIGHT)
    for spot in spots:
        labeller.block(Box.around(*spot, 6, 6))
    for spot, numbers in spots.items():
        labeller.beside(", ".join(map(str, numbers)), spot, 8, 13, False, (1, -1))
    front = [(x.at(cable), y.at(traffic)) for cable, traffic in unbeaten]
    return {
        "x": x,
        "y": y,
        "size": (_WIDTH, _HEIGHT),
        "spots": spots,
        "front": front,
        "labels": labeller.labels,
    }
