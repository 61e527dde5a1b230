"""The page of a sweep: its scenarios as a table, and the trade-off between cable and traffic as a plot."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.report.charts import Axis
from hrnplatform.report.labels import Box, Labeller
from hrnplatform.report.rendering import render

_WIDTH, _HEIGHT = 860, 440

_Point = tuple[float, float]


class Scenario(NamedTuple):
    """`cable` is the cost of all links, `traffic` the sum of all loads, and `design` a stored name.

    Scenarios compete only with those of the same `growth`, which have the same demands.
    """

    label: str
    status: str
    cost: float | None
    cable: float | None
    traffic: float | None
    gap: float | None
    design: str | None
    growth: float = 1.0


def sweep_page(title: str, rows: Sequence[Scenario]) -> str:
    """Scenarios with no design are in the table only."""
    points, rivals = {}, defaultdict(list)
    for number, row in enumerate(rows, 1):
        if row.cable is not None and row.traffic is not None:
            points[number] = (row.cable, row.traffic)
            rivals[row.growth].append(points[number])
    fronts = {growth: _unbeaten(found) for growth, found in rivals.items()}
    table = [
        {**row._asdict(), "number": number, "unbeaten": points.get(number) in fronts.get(row.growth, ())}
        for number, row in enumerate(rows, 1)
    ]
    plot = _plot(points, list(fronts.values())) if points else None
    return str(render("sweep.html", title=title, rows=table, plot=plot))


def _unbeaten(points: list[_Point]) -> list[_Point]:
    """Those that no other matches on both counts and beats on one, from the least cable to the most."""
    found, least = [], math.inf
    for cable, traffic in sorted(points):
        if traffic < least:
            found.append((cable, traffic))
            least = traffic
    return found


def _plot(points: dict[int, _Point], fronts: list[list[_Point]]) -> dict[str, object]:
    x = Axis.linear([cable for cable, _ in points.values()], 90, _WIDTH - 30)
    y = Axis.linear([traffic for _, traffic in points.values()], _HEIGHT - 50, 16)
    spots = defaultdict(list)
    for number, (cable, traffic) in points.items():
        spots[round(x.at(cable), 1), round(y.at(traffic), 1)].append(number)
    labeller = Labeller(_WIDTH, _HEIGHT)
    for spot in spots:
        labeller.block(Box.around(*spot, 6, 6))
    for spot, numbers in spots.items():
        labeller.beside(", ".join(map(str, numbers)), spot, 8, 13, False, (1, -1))
    lines = [" ".join(f"{x.at(cable):.1f},{y.at(load):.1f}" for cable, load in front) for front in fronts]
    size = _WIDTH, _HEIGHT
    return {"x": x, "y": y, "size": size, "spots": spots, "fronts": lines, "labels": labeller.labels}
