"""SNDlib networks and demand matrices, native and XML."""

import re
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow, SiteRow
from hrnplatform.formats.ducts import fold_directions, is_listed_both_ways
from hrnplatform.formats.hints import Coordinates
from hrnplatform.formats.positions import settle_positions
from hrnplatform.formats.source import Source
from hrnplatform.formats.xml_text import Element
from hrnplatform.model.errors import InputError

_SECTION = re.compile(r"([A-Z_]+)\s*\(")
_FORMS = {
    "NODES": "id ( longitude latitude )",
    "LINKS": "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    "DEMANDS": "id ( source target ) routing_unit volume max_path_length",
}


def read_native(source: Source) -> None:
    draft, section, depth = source.draft, "", 0
    unread: list[str] = []
    if kind := re.match(r"\s*\?SNDlib.*?type:\s*(solution|model)", source.text):
        raise InputError(f"{source.label}: is an SNDlib {kind[1]}, not a network")
    for number, raw in enumerate(source.text.split("\n"), 1):
        line, where = raw.partition("#")[0].strip(), f"{source.label}, line {number}"
        if not line or line.startswith("?"):
            continue
        if depth == 0 and (opening := _SECTION.match(line)):
            section, depth, line = opening[1], 1, line[opening.end() :].strip()
        if depth == 0:
            draft.problem(where, f"{line[:40]!r} stands outside every section")
        elif line == ")":
            depth -= 1
        elif section in _FORMS and line:
            _add(draft, section, line.replace("(", " ").replace(")", " ").split(), where)
        elif section != "META" and line:
            unread.append(section)
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        draft.problem(source.label, f"the section {section} is never closed; is the file cut short?")
    _finish(source, "geographic")
    draft.note_unread("the sections", (name for name in unread if name not in _FORMS))


def _add(draft: Draft, section: str, words: list[str], where: str) -> None:
    try:
        if section == "NODES":
            x, y = map(float, words[1:]) if words[1:] else (None, None)
            draft.sites.append(SiteRow(words[0], x, y, where=where))
        elif section == "LINKS":
            capacity, _, routing, setup = map(float, words[3:7])
            draft.links.append(_link(words[0], words[1], words[2], (capacity, routing, setup), where))
        else:
            draft.demands.append(DemandRow(words[1], words[2], float(words[4]), where))
    except (ValueError, IndexError):
        draft.problem(where, f"expected {_FORMS[section]!r}, but found {' '.join(words)[:80]!r}")


def read_sndlib_xml(root: Element, source: Source) -> None:
    draft = source.draft
    for element in root.all("node", "link", "demand"):
        where = f"{source.label}, line {element.line}"
        try:
            _add_element(draft, element, where)
        except ValueError as error:
            draft.problem(where, str(error))
    pixels = any(nodes.attributes.get("coordinatesType") == "pixel" for nodes in root.all("nodes"))
    _finish(source, "planar" if pixels else "geographic")
    draft.note_unread("the elements", (element.tag for element in root.all("admissiblePath")))


def _add_element(draft: Draft, element: Element, where: str) -> None:
    id = element.attributes.get("id", "").strip()
    if element.tag == "node":
        draft.sites.append(SiteRow(id, _figure(element, "x"), _figure(element, "y"), where=where))
        return
    a, b = element.text_of("source"), element.text_of("target")
    if element.tag == "link":
        installed = sum(_figure(module, "capacity") or 0.0 for module in element.own("preInstalledModule"))
        figures = installed, _figure(element, "routingCost") or 0.0, _figure(element, "setupCost") or 0.0
        draft.links.append(_link(id, a, b, figures, where))
    elif (volume := _figure(element, "demandValue")) is not None:
        draft.demands.append(DemandRow(a, b, volume, where))
    else:
        raise ValueError(f"demand {a!r}–{b!r} has no demandValue")


def _figure(element: Element, tag: str) -> float | None:
    text = element.text_of(tag)
    try:
        return float(text) if text else None
    except ValueError:
        raise ValueError(f"{tag} is {text[:40]!r}, not a number") from None


def _link(id: str, a: str, b: str, figures: tuple[float, float, float], where: str) -> LinkRow:
    capacity, routing, setup = figures
    properties: dict[str, Any] = {k: v for k, v in (("capacity", capacity), ("routing_cost", routing)) if v}
    return LinkRow(a, b, id or None, cost=setup, properties=properties, where=where)


def _finish(source: Source, usually: Coordinates) -> None:
    draft = source.draft
    if source.expected == "demands":
        return
    settle_positions(draft, source.hints, usually)
    if is_listed_both_ways(draft.links):
        draft.links = fold_directions(draft, draft.links, by_ids=False)
    if not draft.links and not draft.demands:
        draft.note("lists no links and no demands.")
    if any(link.cost for link in draft.links):
        draft.note("a link's cost is its setup cost; capacity modules are left out.")
    elif draft.links:
        draft.note("every setup cost is zero, so a link's cost is its length; capacity modules are left out.")
        for link in draft.links:
            link.cost = None
