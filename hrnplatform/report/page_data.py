"""What the page's script reads. Sites, ducts and groups refer to each other by their numbers.

The page simulates nothing: every loss in it was worked out here, by the code behind `hrn check`.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.difference import Difference, LinkChange
from hrnplatform.analysis.failures import Loss
from hrnplatform.analysis.outage import Failure
from hrnplatform.model.arrays import Floats
from hrnplatform.model.distance import GEOGRAPHIC
from hrnplatform.model.network import Link
from hrnplatform.report.scene import Scene
from hrnplatform.report.sheet import Sheet

MOST_DEMANDS = 5_000
_LARGEST_LOST = 5


def page_data(found: Assessment, scene: Scene, change: Difference | None) -> dict[str, Any]:
    sheet, plant, network = scene.sheet, scene.plant, found.design.network
    losses = {loss.failures[0]: loss for loss in found.singles}
    number = {id: k for k, id in enumerate(scene.lines)}
    a, b, volume = network.demand_arrays
    return {
        "size": _flat(sheet.size),
        "spacing": scene.spacing,
        "ruler": sheet.ruler,
        "land": [[_flat(polygon, 1) for polygon in polygons] for polygons in scene.land],
        "straight": plant.straight,
        "unit": " km" if network.geometry == GEOGRAPHIC else "",
        "traffic": found.traffic,
        "rates": found.assumptions.ring_rates,
        "sites": [
            {"id": site.id, "at": _flat(sheet.xy[k]), "rank": int(scene.ranks[k])}
            | ({"name": str(site.properties["name"])} if "name" in site.properties else {})
            | _loss(found, losses[Failure("site", site.id)])
            for k, site in enumerate(network.sites)
        ],
        "ducts": [
            {"id": id, "name": plant.duct_name(id), "ends": [sheet.index[duct.a], sheet.index[duct.b]]}
            | {"length": duct.length, "line": [_flat(piece) for piece in line]}
            | _loss(found, losses[Failure("duct", id)])
            for id, line in scene.lines.items()
            for duct in [plant.ducts[id]]
        ],
        "risks": [
            {"id": name, "ducts": [number[id] for id in ducts if id in number]}
            | _loss(found, losses[Failure("risk group", name)])
            for name, ducts in plant.risk_groups.items()
        ],
        "groups": _groups(found, scene, number),
        "demands": [
            (int(a[k]), int(b[k]), float(volume[k]), float(f"{found.minutes[k]:.8g}"))
            for k in found.least_available[:MOST_DEMANDS]
        ],
        "change": change and _change(change, sheet),
    }


def _groups(found: Assessment, scene: Scene, number: dict[str, int]) -> list[dict[str, Any]]:
    index = scene.sheet.index
    return [
        {
            **{key: getattr(line, key) for key in ("kind", "fibre", "ports", "load", "rate")},
            "id": line.group,
            "level": group.level,
            "sites": [index[site] for site in group.sites],
            "hubs": [index[site] for site in group.hubs],
            "colour": stroke.colour,
            "width": stroke.width,
            "links": [
                [(number[x.duct], int(x.forward), round(x.lane, 2)) for x in link] for link in stroke.links
            ],
            "area": None if stroke.area is None else _flat(stroke.area),
            "tag": stroke.tag and _flat(np.array(stroke.tag)),
        }
        for group, line, stroke in zip(found.design.groups, found.bill.groups, scene.strokes, strict=True)
    ]


def _loss(found: Assessment, loss: Loss) -> dict[str, Any]:
    """Without what is zero or empty, which most of it is."""
    values = {"lost": loss.lost, "own": loss.own, "demands": loss.demands, "cutOff": loss.cut_off.tolist()}
    if loss.demands:
        a, b, volume = found.design.network.demand_arrays
        lost = found.simulator.outage(found.simulator.damage(loss.failures[0])).demands
        largest = lost[np.argsort(-volume[lost], kind="stable")[:_LARGEST_LOST]]
        values["largest"] = [(int(a[k]), int(b[k]), float(volume[k])) for k in largest]
    return {key: value for key, value in values.items() if value}


def _change(change: Difference, sheet: Sheet) -> dict[str, Any]:
    def lines(links: Iterable[LinkChange], ducts: dict[str, Link]) -> list[list[float]]:
        parts = (part for x in links for part in [ducts[id] for id in x.over] or [Link("", x.a, x.b, 0, 0)])
        once = {(part.id, part.a, part.b): part for part in parts}
        return [_flat(piece) for part in once.values() for piece in sheet.trace(part)]

    placements = change.added_sites + change.hubs_opened + change.hubs_closed + change.removed_sites
    touched = dict.fromkeys([x.site for x in change.moved] + [x.site for x in placements])
    return {
        "built": lines([*change.built, *(x.after for x in change.rerouted)], change.after.network.link_by_id),
        "removed": lines(
            [*change.removed, *(x.before for x in change.rerouted)], change.before.network.link_by_id
        ),
        "sites": [_flat(sheet.xy[sheet.index[site]]) for site in touched],
        "jobs": _jobs(change),
    }


def _jobs(change: Difference) -> list[tuple[str, str, str, float | None]]:
    def way(link: LinkChange) -> str:
        return f"{link.group}, over {', '.join(link.over)}" if link.over else link.group

    return [
        *(("Add site", x.site, f"into {x.group}", None) for x in change.added_sites),
        *(("Open hub", x.site, f"for {x.group}", None) for x in change.hubs_opened),
        *(("Build link", f"{x.a}–{x.b}", way(x), x.length) for x in change.built),
        *(("Re-route link", f"{x.a}–{x.b}", way(x), x.length) for _, x in change.rerouted),
        *(("Move site", x.site, f"from old {x.before} to new {x.after}", None) for x in change.moved),
        *(("Re-route demand", f"{a}–{b}", "", None) for a, b in change.rerouted_demands),
        *(("Remove link", f"{x.a}–{x.b}", f"old {way(x)}", x.length) for x in change.removed),
        *(("Close hub", x.site, f"of old {x.group}", None) for x in change.hubs_closed),
        *(("Retire site", x.site, f"from old {x.group}", None) for x in change.removed_sites),
    ]


def _flat(points: Floats, digits: int = 3) -> list[float]:
    return points.round(digits).ravel().tolist()
