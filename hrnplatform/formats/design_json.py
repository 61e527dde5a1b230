"""hrn-design/1. Reading checks shape and types; whether the design is valid is for the model to say."""

import json
import re
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, get_args

from hrnplatform.formats.hints import NO_HINTS
from hrnplatform.formats.json_fields import Fields
from hrnplatform.formats.json_text import parse_json
from hrnplatform.formats.network_json import check_format, network_from_dict, network_to_dict
from hrnplatform.formats.source import Source
from hrnplatform.model.change import Change
from hrnplatform.model.cost import Costs, evaluate
from hrnplatform.model.design import Design, Milestone, StageOne, Status
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.layout import Group, GroupLink, Layout, Route, around
from hrnplatform.model.network import Network
from hrnplatform.model.options import Kind, Options
from hrnplatform.model.problem import Problem

FORMAT = "hrn-design/1"
_MARK = re.compile(r'"format"\s*:\s*"hrn-design\\?/')


def design_to_dict(design: Design) -> dict[str, Any]:
    """JSON values. Parts that the design does not have are left out, but an unknown figure is null."""
    optional = {
        "reason": design.reason,
        "notes": list(design.notes),
        "stage_one": design.stage_one and design.stage_one._asdict(),
        "history": [milestone._asdict() for milestone in design.history],
        "parent": design.parent,
        "change": design.change and _change_to_dict(design.change),
    }
    return {
        "format": FORMAT,
        "name": design.name,
        "options": design.options.to_dict(),
        "status": design.status,
        "cost": design.cost,
        "lower_bound": design.lower_bound,
        "gap": design.gap,
        "seconds": design.seconds,
        "method": design.method,
        "solver": design.solver,
        "seed": design.seed,
        "costs": design.costs and _costs_to_dict(design.costs, design.change is not None),
        **_layout_to_dict(design.layout, routed=design.options.local == "mesh"),
        **{key: value for key, value in optional.items() if value},
        "network": network_to_dict(design.network),
    }


def design_text(design: Design) -> str:
    return json.dumps(design_to_dict(design), allow_nan=False) + "\n"


def _costs_to_dict(costs: Costs, changed: bool) -> dict[str, float]:
    return {part: cost for part, cost in asdict(costs).items() if part != "change" or changed or cost}


def _layout_to_dict(layout: Layout, routed: bool = False) -> dict[str, Any]:
    groups = [
        {
            "level": group.level,
            "kind": group.kind,
            "sites": list(group.sites),
            "hubs": list(group.hubs),
            "links": [
                {"a": a, "b": b, **({"over": list(over)} if over else {})} for a, b, over in group.links
            ],
        }
        for group in layout.groups
    ]
    routes = [{"a": a, "b": b, "path": list(path)} for a, b, path in layout.routes]
    return {"groups": groups, **({"routes": routes} if routes or routed else {})}


def _change_to_dict(change: Change) -> dict[str, Any]:
    return {
        "before": _layout_to_dict(change.before),
        "cost": change.cost,
        "frozen": [{"height": height, "site": site} for height, site in sorted(change.frozen)],
        "max_moves": change.max_moves,
    }


def is_design_file(path: str | Path) -> bool:
    """Whether this file calls itself an hrn-design. A broken one counts, so that reading says why."""
    try:
        if not Path(path).is_file():
            return False
        text = Source.open(path, NO_HINTS).text
    except (InputError, OSError, ValueError):
        return False
    return text.lstrip().startswith("{") and bool(_MARK.search(text))


def read_design(path: str | Path) -> Design:
    values = parse_json(Source.open(path, NO_HINTS).text, str(path))
    return design_from_dict(values, str(path), Path(path).stem)


def design_from_dict(values: Any, where: str = "design", stem: str = "network") -> Design:
    """A file that leaves out its costs gets them worked out, if it is valid.

    A network with no name is called after the file's `stem`, so that it passes for no stored network.
    """
    check_format(values, FORMAT, where)
    top = Fields(values, where)
    if values.get("network") is None:
        raise InputError(f'{where}: holds no "network", so the design cannot stand alone')
    name = top.text("name", None)
    # Networks and designs share one namespace.
    network_name = f"{stem}-network" if stem == name else stem
    network = network_from_dict(values["network"], f"{where}, network", network_name)
    layout, stage, change = _layout(top), top.child("stage_one"), _change(top.child("change"))
    options = _options(top.child("options"), layout)
    return Design(
        network=network,
        options=options,
        status=top.choice("status", get_args(Status), "feasible" if layout.groups else "unknown"),
        groups=layout.groups,
        routes=layout.routes,
        costs=_costs(top) or _worked_out(network, options, change, layout, top.number("cost", None)),
        lower_bound=top.number("lower_bound", None),
        seconds=top.number("seconds", 0.0),
        name=name,
        method=top.text("method", "auto"),
        solver=top.text("solver", "highs"),
        seed=top.whole("seed", 0),
        reason=top.text("reason", None),
        notes=top.texts("notes", ()),
        stage_one=StageOne(stage.number("objective"), stage.number("lower_bound", None)) if stage else None,
        history=tuple(
            Milestone(m.number("seconds"), m.number("cost", None), m.number("lower_bound", None))
            for m in top.children("history")
        ),
        parent=top.text("parent", None),
        change=change,
    )


def _layout(values: Fields) -> Layout:
    routes = (Route(r.text("a"), r.text("b"), r.texts("path")) for r in values.children("routes"))
    return Layout(tuple(map(_group, values.children("groups"))), tuple(routes))


def _group(values: Fields) -> Group:
    kind, sites = values.choice("kind", get_args(Kind), "ring"), values.texts("sites")
    links = [GroupLink(x.text("a"), x.text("b"), x.texts("over", ())) for x in values.children("links")]
    if kind == "ring" and "links" not in values.values:
        links = [GroupLink(a, b) for a, b in around(sites)]
    return Group(values.whole("level"), kind, sites, values.texts("hubs", ()), tuple(links))


def _options(values: Fields | None, layout: Layout) -> Options:
    given = {k: v for k, v in values.values.items() if v is not None} if values else {}
    links = [link for group in layout.groups for link in group.links]
    if links and not any(link.over for link in links):
        given.setdefault("links", "any")
    try:
        return Options.from_dict(given)
    except InputError as error:
        raise InputError(*(f"{values and values.where}: {cause}" for cause in error.problems)) from None


def _change(values: Fields | None) -> Change | None:
    if values is None:
        return None
    before = values.child("before")
    frozen = frozenset((place.whole("height"), place.text("site")) for place in values.children("frozen"))
    layout = _layout(before) if before else Layout()
    return Change(layout, values.number("cost", 0.0), frozen, values.whole("max_moves", None))


def _costs(top: Fields) -> Costs | None:
    parts = top.child("costs")
    if parts is None:
        return None
    costs = Costs(*(parts.number(part.name, 0.0) for part in fields(Costs)))
    return _with_total(costs, top.number("cost", None))


def _worked_out(
    network: Network, options: Options, change: Change | None, layout: Layout, total: float | None
) -> Costs | None:
    if not layout.groups:
        return None
    try:
        costs = evaluate(Problem.of(network, options, change), layout).costs
    except (InvalidDesignError, InputError):
        costs = Costs(0.0, 0.0, 0.0)
    return _with_total(costs, total)


def _with_total(costs: Costs, total: float | None) -> Costs:
    """A stated total that the parts contradict is kept, under links, so that a check sees the claim."""
    if total is None or abs(total - costs.total) <= 1e-9 * abs(total):
        return costs
    return Costs(**{**asdict(costs), "links": costs.links + total - costs.total})
