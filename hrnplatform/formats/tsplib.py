"""TSPLIB files, and GTSPLIB's, which add clusters. Distances are the format's own, rounded ones."""

import re
from collections.abc import Callable
from typing import NamedTuple

from hrnplatform.formats.draft import Draft, LinkRow, SiteRow
from hrnplatform.formats.limits import check_table
from hrnplatform.formats.source import Source
from hrnplatform.model.distance import TSPLIB_METRICS
from hrnplatform.model.errors import InputError

_KEYWORD = re.compile(r"([A-Za-z_]{3,})\s*(?::\s*(.*))?")
_LOWER, _UPPER = (lambda i, n: range(i)), (lambda i, n: range(i + 1, n))
_LOWER_DIAGONAL, _UPPER_DIAGONAL = (lambda i, n: range(i + 1)), (lambda i, n: range(i, n))
# A symmetric matrix read down its columns is its other triangle read along the rows.
_COLUMNS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "LOWER_ROW": _LOWER,
    "UPPER_COL": _LOWER,
    "UPPER_ROW": _UPPER,
    "LOWER_COL": _UPPER,
    "LOWER_DIAG_ROW": _LOWER_DIAGONAL,
    "UPPER_DIAG_COL": _LOWER_DIAGONAL,
    "UPPER_DIAG_ROW": _UPPER_DIAGONAL,
    "LOWER_DIAG_COL": _UPPER_DIAGONAL,
}


class _Line(NamedTuple):
    where: str
    values: list[float]


def read_tsplib(source: Source) -> None:
    draft, label = source.draft, source.label
    keys, sections = _parse(source)
    metric = keys.get("EDGE_WEIGHT_TYPE", "")
    if metric not in (*TSPLIB_METRICS, "EXPLICIT"):
        known = ", ".join((*TSPLIB_METRICS, "EXPLICIT"))
        raise InputError(f"{label}: EDGE_WEIGHT_TYPE must be one of {known}, not {metric!r}")
    if not re.fullmatch(r"[0-9]{1,12}", keys.get("DIMENSION", "")):
        raise InputError(f"{label}: DIMENSION must give the number of sites")
    size = int(keys["DIMENSION"])
    if metric == "EXPLICIT":
        _add_matrix(draft, size, keys.get("EDGE_WEIGHT_FORMAT", ""), sections.pop("EDGE_WEIGHT_SECTION", []))
        _add_display(
            draft, sections.pop("DISPLAY_DATA_SECTION", []) or sections.pop("NODE_COORD_SECTION", [])
        )
    else:
        draft.metric, draft.sites = metric, _points(draft, sections.pop("NODE_COORD_SECTION", []))
        draft.note(f"distances are TSPLIB's rounded {metric}.")
        if len(draft.sites) != size and not draft.problems:
            draft.problem(label, f"DIMENSION is {size}, but NODE_COORD_SECTION has {len(draft.sites)} sites")
    _add_clusters(draft, sections.pop("GTSP_SET_SECTION", []))
    if sections:
        draft.note(f"left out {', '.join(sections)}.")


def _parse(source: Source) -> tuple[dict[str, str], dict[str, list[_Line]]]:
    keys: dict[str, str] = {}
    sections: dict[str, list[_Line]] = {}
    current = None
    for number, raw in enumerate(source.text.split("\n"), 1):
        line, where = raw.strip(), f"{source.label}, line {number}"
        if line == "EOF":
            break
        if keyword := _KEYWORD.fullmatch(line):
            name = keyword[1].upper()
            current = sections.setdefault(name, []) if name.endswith("_SECTION") else None
            keys[name] = next(iter((keyword[2] or "").upper().split()), "")
        elif line and current is not None:
            try:
                current.append(_Line(where, [float(word) for word in line.split()]))
            except ValueError:
                source.draft.problem(where, f"expected numbers, but found {line[:60]!r}")
    return keys, sections


def _points(draft: Draft, lines: list[_Line]) -> list[SiteRow]:
    for where, values in lines:
        if len(values) != 3:
            draft.problem(where, f"expected a site's number, x and y, but found {len(values)} values")
    return [SiteRow(f"{v[0]:.0f}", v[1], v[2], where=where) for where, v in lines if len(v) == 3]


def _add_matrix(draft: Draft, size: int, layout: str, lines: list[_Line]) -> None:
    if layout not in _COLUMNS:
        raise InputError(
            f"{draft.label}: EDGE_WEIGHT_FORMAT must be one of {', '.join(_COLUMNS)}, not {layout!r}"
        )
    check_table(draft.label, size * (size - 1) // 2, 0)
    values = [(value, where) for where, row in lines for value in row]
    due = sum(len(_COLUMNS[layout](i, size)) for i in range(size))
    if len(values) != due:
        cause = f"a {layout} of DIMENSION {size} takes {due} numbers, but there are {len(values)}"
        raise InputError(*draft.problems, f"{draft.label}: {cause}")
    draft.sites = [SiteRow(str(i + 1), where=draft.label) for i in range(size)]
    pairs = ((i + 1, j + 1) for i in range(size) for j in _COLUMNS[layout](i, size))
    links: dict[tuple[int, int], LinkRow] = {}
    for pair, (length, where) in zip(pairs, values, strict=True):
        a, b = sorted(pair)
        link = LinkRow(str(a), str(b), f"{a}-{b}", length, where=where)
        if a != b and links.setdefault((a, b), link).length != length:
            raise InputError(f"{where}: the distance {a}–{b} differs by direction, but links are undirected")
    draft.links = [links[pair] for pair in sorted(links)]
    draft.note("read the matrix of distances as a link between every two sites.")


def _add_display(draft: Draft, lines: list[_Line]) -> None:
    """As positions, these would give straight lines that contradict the matrix."""
    shown = {point.id: point for point in _points(draft, lines)}
    for site in draft.sites:
        if site.id in shown:
            site.properties.update(display_x=shown[site.id].x, display_y=shown[site.id].y)
    if shown:
        draft.note("its coordinates are for display only, and are kept as display_x and display_y.")


def _add_clusters(draft: Draft, lines: list[_Line]) -> None:
    sites, cluster = {site.id: site for site in draft.sites}, None
    for where, values in lines:
        for word in (f"{value:.0f}" for value in values):
            if word == "-1" or (cluster is None and word.isdigit()):
                cluster = None if word == "-1" else int(word)
            elif word in sites:
                sites[word].properties["cluster"] = cluster
            else:
                draft.problem(where, f"cluster {cluster} names the unknown site {word!r}")
