"""A design as a planner reads it."""

import textwrap
from dataclasses import asdict

from hrnplatform.analysis.unprotected import unprotected
from hrnplatform.cli.terminal import shortened, table
from hrnplatform.model.design import Design
from hrnplatform.model.distance import GEOGRAPHIC
from hrnplatform.model.words import at_most, counted, figure

_MOST_GROUPS = 60
_MOST_NAMES = 12
_SITES_WIDTH = 72
_LONG_BACKBONE = 16
_LINKS = {"any": "new straight lines", "given": "listed links", "routed": "routes over the listed ducts"}


def summary(design: Design, whole: bool = False) -> str:
    """Long lists are cut short unless `whole` is set."""
    if not design.groups:
        verdict = "No design exists" if design.status == "infeasible" else "No design was found"
        parts = [f"{verdict} for {design.network.name} ({design.status}).\n{design.reason or ''}"]
    else:
        parts = [_headline(design), _groups(design, whole), _unprotected(design, whole), _costs(design)]
        parts.append(_verdict(design))
    return "\n\n".join(filter(None, [*parts, "\n".join(f"Note: {note}" for note in design.notes)]))


def long_backbone(design: Design) -> str:
    """A hint at more levels if the backbone is long for one ring, or nothing."""
    options = design.options
    hubs = max((len(g.sites) for g in design.groups if design.layout.height(g)), default=0)
    if hubs <= _LONG_BACKBONE or not options.local == options.backbone == "ring":
        return ""
    levels = 3 + (hubs > _LONG_BACKBONE**2) + (hubs > _LONG_BACKBONE**3)
    remedy = f"--levels {levels} --max-backbone-size {_LONG_BACKBONE}"
    if options.homing == "dual":
        remedy = f"larger local rings, or single homing with {remedy},"
    return f"Hint: a backbone of {hubs} sites is long for one ring; {remedy} would keep it short."


def _headline(design: Design) -> str:
    layout, options = design.layout, design.options
    noun = "local ring" if options.local == "ring" else f"local {options.local} group"
    shape = counted(len(layout.local), noun)
    if layout.depth > 2:
        shape += f" on {layout.depth} levels"
    elif layout.depth == 2:
        shape += f" under a {options.backbone} backbone"
    title = f"Design {design.name} of " if design.name else "Design of "
    sites = counted(len(design.network.sites), "site")
    return f"{title}{design.network.name}: {sites} in {shape}, on {_LINKS[options.links or 'any']}"


def _groups(design: Design, whole: bool) -> str:
    listed = list(zip(design.layout.names, design.groups, design.evaluation.groups, strict=True))
    hidden = 0 if whole else max(0, len(listed) - _MOST_GROUPS)
    if hidden:
        del listed[_MOST_GROUPS - 1 : -1]
    rows = []
    for name, group, figures in listed:
        sites = _names(group.sites, whole or len(group.sites) <= _MOST_GROUPS)
        first, *more = textwrap.wrap(sites, _SITES_WIDTH, break_long_words=False, break_on_hyphens=False)
        size, hubs = str(len(group.sites)), ", ".join(group.hubs) or "–"
        rows.append([name, hubs, size, figure(figures.length), figure(figures.load), first])
        rows += [[""] * 5 + [line] for line in more]
    rings = all(g.kind == "ring" for g in design.groups)
    header = [
        "Ring" if rings else "Group",
        "Hubs" if design.options.homing == "dual" else "Hub",
        "Size",
        "Length (km)" if design.network.geometry == GEOGRAPHIC else "Length",
        "Load",
        "Sites, in ring order" if rings else "Sites",
    ]
    rest = f"\n… and {counted(hidden, 'more group')}, which `hrn show` lists" if hidden else ""
    return table(header, rows, right=(2, 3, 4)) + rest


def _unprotected(design: Design, whole: bool) -> str:
    if design.options.links != "routed":
        return ""
    found = unprotected(design)
    lines = [
        f"  {kind} {exposure.name} is the only way to {_names(exposure.sites, whole)}"
        for kind, exposures in (("duct", found.ducts), ("site", found.cut_sites))
        for exposure in exposures
    ]
    if not whole and len(lines) > _MOST_NAMES:
        lines[_MOST_NAMES:] = [f"  … and {len(lines) - _MOST_NAMES} more, which `hrn show` lists"]
    return "\n".join(["Unprotected:", *lines]) if lines else ""


def _costs(design: Design) -> str:
    options, costs = design.options, design.evaluation.costs
    how = {
        "links": f"backbone factor {options.backbone_factor:g}" if options.backbone_factor != 1 else "",
        "traffic": f"{design.problem.traffic_cost:.6g} for each unit of load on each group",
        "capacity": f"{options.capacity_cost:g} for each unit of load and of length",
        "change": f"{design.change.cost:g} for each link built or removed" if design.change else "",
    }
    if options.local == "mesh":
        how |= {"links": "set-up", "traffic": "flow"}
    rows = [
        [f"  {part}", figure(value), how.get(part, "")]
        for part, value in asdict(costs).items()
        if value or part in ("links", "hubs", "traffic")
    ]
    return table(["Cost", figure(costs.total), ""], rows, right=(1,))


def _verdict(design: Design) -> str:
    took, gap, bound = f"{design.seconds:.1f} s", design.gap, figure(design.lower_bound)
    if design.status == "optimal":
        text = f"Proven optimal in {took}: no design can cost less than the bound of {bound} (gap 0%)."
    elif gap is None:
        text = f"A valid design, found in {took}. No lower bound was proven, so a cheaper one may exist."
    else:
        text = (
            f"A valid design, found in {took}. None can cost less than the bound of {bound}, "
            f"so the cheapest saves at most {at_most(gap)} (the gap)."
        )
    if design.stage_one:
        objective, bound = map(figure, design.stage_one)
        text += f"\nStage one, the local rings alone: objective {objective}, bound {bound}."
    return text


def _names(sites: tuple[str, ...], whole: bool) -> str:
    return shortened(sites, len(sites) if whole else _MOST_NAMES)
