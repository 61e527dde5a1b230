"""GNPy's topology JSON, in which fibres and amplifiers are elements of their own, once for each direction."""

from collections import Counter, defaultdict
from typing import Any

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, add_graph, key_of
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.columns import in_km
from hrnplatform.formats.tables.vocabulary import KM_PER
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import counted

Elements = dict[str, dict[str, Any]]
"""By uid."""


def read_gnpy(values: dict[str, Any], source: Source) -> None:
    """ROADMs are the sites, and so are transceivers that hang on none."""
    draft = source.draft
    try:
        elements = {key_of(element["uid"]): element for element in values["elements"]}
        pairs = [(key_of(x["from_node"]), key_of(x["to_node"])) for x in values["connections"]]
    except (TypeError, KeyError):
        cause = "every element of a GNPy topology needs a uid, and every connection a from_node and a to_node"
        raise InputError(f"{source.label}: {cause}") from None
    if len(elements) < len(values["elements"]):
        uid = Counter(key_of(element["uid"]) for element in values["elements"]).most_common(1)[0][0]
        draft.problem(source.label, f"the uid {uid!r} is repeated")
    following = defaultdict(list)
    for k, pair in enumerate(pairs):
        if unknown := [uid for uid in pair if uid not in elements]:
            draft.problem(f"{source.label}, connections[{k}]", f"names the unknown element {unknown[0]!r}")
        else:
            following[pair[0]].append(pair[1])
    roadms = {uid for uid, element in elements.items() if element.get("type") == "Roadm"}
    attached = {end for pair in pairs if not roadms.isdisjoint(pair) for end in pair}
    ends = {uid for uid, element in elements.items() if element.get("type") == "Transceiver"}
    ids = _site_ids([uid for uid in elements if uid in roadms or uid in ends - attached], elements)
    ends |= roadms
    edges = [
        Edge(ids[uid], ids[chain[-1]], _figures(chain, elements, draft), f"{source.label}, element {first!r}")
        for uid in ids
        for first in following[uid]
        if (chain := _chain(first, following, ends, draft)) and chain[-1] in ids
    ]
    nodes = [
        Node(id, _attributes(uid, elements), f"{source.label}, element {uid!r}") for uid, id in ids.items()
    ]
    if not any(node.attributes.get("latitude") or node.attributes.get("longitude") for node in nodes):
        # GNPy's default is 0, 0.
        nodes = [node._replace(attributes={"uid": node.attributes["uid"]}) for node in nodes]
    add_graph(Graph(nodes, edges, directed=True, named=True), draft, source.hints)
    if inline := sum(uid not in ends and "Fiber" not in str(x.get("type")) for uid, x in elements.items()):
        draft.note(
            f"its links run from ROADM to ROADM; left out {counted(inline, 'element')} such as amplifiers."
        )


def _object(parent: dict[str, Any], key: str) -> dict[str, Any]:
    return parent[key] if isinstance(parent.get(key), dict) else {}


def _attributes(uid: str, elements: Elements) -> dict[str, Any]:
    return {**_object(_object(elements[uid], "metadata"), "location"), "uid": uid}


def _site_ids(uids: list[str], elements: Elements) -> dict[str, str]:
    """A site goes by its city, unless it has none or shares it."""
    cities = {uid: key_of(_attributes(uid, elements).get("city")) for uid in uids}
    times = Counter(cities.values())
    return {
        uid: city if city and times[city] == 1 and city not in cities else uid for uid, city in cities.items()
    }


def _chain(first: str, following: dict[str, list[str]], ends: set[str], draft: Draft) -> list[str]:
    """The elements from this one on to the next ROADM or transceiver."""
    chain = {first: None}
    while (last := next(reversed(chain))) not in ends:
        onward = following[last]
        if len(onward) != 1 or onward[0] in chain:
            draft.problem(
                f"{draft.label}, element {last!r}", "must lead to one next element, and on to a ROADM"
            )
            return []
        chain[onward[0]] = None
    return list(chain)


def _figures(chain: list[str], elements: Elements, draft: Draft) -> dict[str, Any]:
    km = 0.0
    for uid in (uid for uid in chain if "Fiber" in str(elements[uid].get("type"))):
        given = _object(elements[uid], "params")
        try:
            km += in_km(float(given["length"]), KM_PER[given.get("length_units", "km")])
        except (KeyError, TypeError, ValueError, OverflowError):
            draft.problem(
                f"{draft.label}, element {uid!r}", "a fibre needs a length, with length_units km or m"
            )
    return {"length_km": round(km, 9)}
