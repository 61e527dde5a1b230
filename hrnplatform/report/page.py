"""The report: one HTML file that needs no network."""

from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.analysis.difference import difference
from hrnplatform.analysis.failures import breaches
from hrnplatform.model.design import Design
from hrnplatform.report.charts import timeline
from hrnplatform.report.page_data import page_data
from hrnplatform.report.rendering import render
from hrnplatform.report.scene import Scene
from hrnplatform.report.schematic import Schematic
from hrnplatform.report.sheet import Sheet
from hrnplatform.report.svg import scene_svg

_MOST_SITES_WITHOUT_SCRIPT = 1_000
_MOST_BARS = 10


def report_page(design: Design, assumptions: Assumptions | None = None, against: Design | None = None) -> str:
    """With `against`, the page also shows what changes from that design to this one."""
    found = Assessment(design, assumptions)
    scene = Scene(found.simulator.plant, Sheet(design, against))
    change = None if against is None else difference(against, design)
    loads = sorted(zip(found.bill.groups, scene.strokes, strict=True), key=lambda pair: -pair[0].load)
    # Previews in mail programs and on phones run no script, and get a fixed map.
    small = len(design.network.sites) <= _MOST_SITES_WITHOUT_SCRIPT
    page = render(
        "report.html",
        design=design,
        found=found,
        scene=scene,
        strokes=scene.strokes,
        noun="ring" if design.options.local == "ring" else "group",
        weak={kind: breaches(found.simulator, found.singles, kind) for kind in ("link", "site")},
        costs=_cost_parts(design),
        loads=loads[:_MOST_BARS],
        timeline=timeline(design),
        schematic=Schematic(design),
        change=change,
        fixed_map=scene_svg(scene) if small else "",
        data=page_data(found, scene, change),
    )
    return str(page)


def _cost_parts(design: Design) -> list[tuple[str, float]]:
    costs, mesh = design.evaluation.costs, design.options.local == "mesh"
    parts = [
        ("Link set-up" if mesh else "Cable", costs.links),
        ("Flow" if mesh else "Traffic", costs.traffic),
        ("Hubs", costs.hubs),
        ("Capacity", costs.capacity),
        ("Changes", costs.change),
    ]
    return parts[:3] + [part for part in parts[3:] if part[1]]
