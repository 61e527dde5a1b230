"""CSV files as `neo4j-admin database import` takes them, headed like `siteId:ID` and `lat:float`."""

import re

from hrnplatform.formats.tables.cells import Row, Table, as_text
from hrnplatform.formats.tables.vocabulary import title_kind

_OWN = {"ID": "id", "START_ID": "a", "END_ID": "b", "LABEL": "labels", "TYPE": "type", "IGNORE": "ignored"}
_TYPES = "int|long|float|double|boolean|byte|short|char|string|point|date|(?:local)?(?:date)?time|duration"
_FIELD = re.compile(
    rf"(.{{0,200}}):({'|'.join(_OWN)}|{_TYPES})(?:\[\])?(?:\([^()]*\))?(?:\{{[^{{}}]*\}})?", re.IGNORECASE
)


def plain_names(names: list[str]) -> list[str]:
    """The headings in our words, if this is such a header."""
    fields = [_FIELD.fullmatch(name) if ":" in name else None for name in names]
    marked = [_OWN.get(field[2].upper()) if field else None for field in fields]
    if not {"id", "a", "b"} & set(marked):
        return names
    plain = [field[1] if field else name for field, name in zip(fields, names, strict=True)]
    return [
        own or (f"own {name}" if name in marked else name) for own, name in zip(marked, plain, strict=True)
    ]


def by_relationship(table: Table) -> list[Table]:
    """One file may hold links and demands, told apart by :TYPE."""
    header, *rows = table.rows
    if ":TYPE" not in header.cells:
        return [table]
    column = header.cells.index(":TYPE")
    parts: dict[str, list[Row]] = {}
    for row in rows:
        said = title_kind(as_text(row.cells[column])) if column < len(row.cells) else None
        parts.setdefault("demands" if said == "demands" else "links", [header]).append(row)
    if "demands" not in parts:
        return [table]
    return [table._replace(title=title, rows=own) for title, own in parts.items()]
