"""Site lists with several rows for one site, as for each sector of a mast."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from hrnplatform.formats.draft import SiteRow
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.formats.positions import could_be_degrees
from hrnplatform.formats.tables.cells import as_text
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.vocabulary import candidates, is_placeholder
from hrnplatform.model.words import counted, some

_MAST_KM = 0.1
"""Each antenna of a roof may have been surveyed by itself."""


def rows_by_site(
    columns: Columns, rows: list[SiteRow], key: int | None
) -> tuple[int | None, list[list[int]]]:
    """The column of the sites' ids, and the rows of each site.

    Rows are one site if they have one id and stand in one place. In a table of sectors the place will do.
    """
    sectors = bool(candidates(columns.names, "sector", columns.hints))
    if sectors and "id" not in columns.hints.column:
        usual = [k for k in candidates(columns.names, "site id", columns.hints) if k not in columns.taken]
        key = next((k for k in usual if _names_masts(columns.cells[k], rows)), key)
    ids = [""] * len(rows) if key is None else [as_text(cell) for cell in columns.cells[key]]
    by_position = sectors and "id" not in columns.hints.column and len(set(ids) - {""}) in (0, len(ids))
    groups: list[list[int]] = []
    known: dict[object, list[list[int]]] = defaultdict(list)
    for k, row in enumerate(rows):
        # Points of a map share names by nature, and x and y may be in any unit.
        near = sectors or (row.lat is not None and not is_placeholder(ids[k]))
        mark = row.position if by_position else ids[k] if near else ids[k] and (ids[k], row.position)
        same = next((g for g in known[mark][-20:] if _is_same_site(rows[g[0]], row, near)), None)
        if same is not None:
            same.append(k)
            continue
        groups.append([k])
        if mark and mark != (0, 0):
            known[mark].append(groups[-1])
    if several := [repr(ids[group[0]] or rows[group[0]].where) for group in groups if len(group) > 1]:
        columns.note(
            f"read {counted(len(rows), 'row')} as {counted(len(groups), 'site')}, as several describe one, "
            f"like sectors of a mast: {some(several)}. Where they differ, a property lists their values."
        )
    return key, groups


def _names_masts(cells: Sequence[Any], rows: list[SiteRow]) -> bool:
    """Whether the column repeats, and mostly for rows at one place. A column of towns does not."""
    first: dict[str, SiteRow] = {}
    again = [
        (other, row)
        for c, row in zip(cells, rows, strict=True)
        if (other := first.setdefault(as_text(c), row)) is not row
    ]
    return "" not in first and sum(_is_same_site(*pair, True) for pair in again) > 0.9 * len(again)


def _is_same_site(first: SiteRow, row: SiteRow, near: bool) -> bool:
    """With `near`, the positions need not be equal, or both be given."""
    p, q = first.position, row.position
    if row.hub_cost not in (None, first.hub_cost):
        return False
    if p is None or q is None:
        return near
    if p == q or not (near and first.is_placed and row.is_placed):
        return p == q
    # Points of a map are not yet known as degrees, and a projection is in metres or feet.
    degrees = could_be_degrees((p, q))
    return bool(Surface(degrees).between(p, q) <= _MAST_KM * (1 if degrees else 1000))


def joined_properties(rows: list[dict[str, Any]], groups: list[list[int]]) -> list[dict[str, Any]]:
    """The properties of each site. One that differs within any site is a list for all, to keep one type."""
    if len(groups) == len(rows):
        return rows
    gathered: list[dict[str, list[Any]]] = [defaultdict(list) for _ in groups]
    for own, group in zip(gathered, groups, strict=True):
        for name, value in (item for k in group for item in rows[k].items()):
            own[name].append(value)
    varying = {name for own in gathered for name, v in own.items() if v.count(v[0]) < len(v)}
    return [{name: v if name in varying else v[0] for name, v in own.items()} for own in gathered]
