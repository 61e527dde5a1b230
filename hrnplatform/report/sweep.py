"""The page of a sweep: its scenarios as a table, and the trade-off between cable and traffic as a plot."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.analysis.trade_offs import unbeaten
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
    points, fronts, table = {}, defaultdict(list), []
    for number, (row, best) in enumerate(zip(rows, unbeaten(rows), strict=True), 1):
        table.append({**row._asdict(), "number": number, "unbeaten": best})
        if row.cable is not None and row.traffic is not None:
            points[number] = (row.cable, row.traffic)
        if best:
            fronts[row.growth].append(points[number])
    plot = _plot(points, [sorted(front) for front in fronts.values()]) if points else None
    return str(render("sweep.html", title=title, rows=table, plot=plot))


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
