"""One table as CSV that a spreadsheet opens without running anything."""

import csv
import io
import re

from hrnplatform.formats.export.tables import Cell, Table

_WOULD_RUN = re.compile(r"'* *[=+\-@\t\r\n]")
"""Text that has such an apostrophe already gets another, so that import can always take exactly one away."""


def to_csv(table: Table) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs to see that, unless it is all ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _WOULD_RUN.match(cell) else cell
