"""The networks that the topohub package ships, by names such as topohub:sndlib/germany50."""

import json
from importlib.resources import files
from pathlib import Path

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.graphs.graph import add_graph
from hrnplatform.formats.graphs.node_link import node_link_graph
from hrnplatform.formats.hints import Hints
from hrnplatform.model.errors import InputError, did_you_mean

PREFIX = "topohub:"


def read_topohub(name: str, hints: Hints) -> Draft:
    key, path = _find(name)
    group, _, rest = key.partition("/")
    draft = Draft(name, rest.replace("/", "-") if group != "gabriel" else key.replace("/", "-"))
    graph = node_link_graph(json.loads(path.read_bytes()), draft)
    for edge in graph.edges:
        # These are results of the package's own routing, not facts about the network.
        edge.attributes.pop("ecmp_fwd", None)
        edge.attributes.pop("ecmp_bwd", None)
    # Its positions are degrees, but for the random graphs and the SNDlib networks that are in pixels.
    whole = all(float(value).is_integer() for node in graph.nodes for value in node.attributes["pos"])
    if group != "gabriel" and not whole:
        for node in graph.nodes:
            node.attributes["lon"], node.attributes["lat"] = node.attributes.pop("pos")
    add_graph(graph._replace(usually="geographic" if whole else "planar"), draft, hints)
    forget_false_lengths(draft, hints)
    return draft


def forget_false_lengths(draft: Draft, hints: Hints) -> None:
    """TopoHub's `dist` is a great-circle distance, even between pixels."""
    draft.unitless.clear()
    planar = hints.coordinates == "planar" or (
        not hints.coordinates and all(s.lat is None for s in draft.sites)
    )
    if planar and draft.links:
        draft.note("positions are on a plane, so lengths are taken from them.")
        for link in draft.links:
            link.length = None


def _find(name: str) -> tuple[str, Path]:
    folder = Path(str(files("topohub"))) / "data"
    known = {
        path.relative_to(folder).as_posix().removesuffix(".json"): path for path in folder.rglob("*.json")
    }
    asked = name.removeprefix(PREFIX).casefold()
    for key, path in known.items():
        if key.casefold() == asked:
            return key, path
    tail = asked.rpartition("/")[2]
    same = [key for key in sorted(known) if key.casefold().endswith(f"/{tail}")]
    hint = f"; did you mean {same[0]!r}?" if same else did_you_mean(asked, known)
    raise InputError(
        f"{name}: no such network{hint or '; names look like sndlib/germany50 or topozoo/Abilene'}"
    )
