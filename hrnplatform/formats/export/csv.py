"""One table as CSV that a spreadsheet opens without running anything."""

import csv
import io

from hrnplatform.formats.export.tables import Cell, Table
from hrnplatform.formats.formulas import guarded


def to_csv(table: Table) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs to see that, unless it is all ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: Cell) -> Cell:
    return guarded(cell) if isinstance(cell, str) else cell
