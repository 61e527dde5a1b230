"""Tables as the sheets of an Excel workbook."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from hrnplatform.formats.export.tables import Cell, Table, xml_safe

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_HEADING = {"font": Font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor="1B2A41")}


def to_workbook(tables: Mapping[str, Table]) -> bytes:
    """Empty tables are left out, and one that is too long for a sheet goes on in the next."""
    book, file = Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        for part, start in enumerate(range(0, len(table.rows), _MOST_ROWS), 1):
            sheet = book.create_sheet(name if part == 1 else f"{name} {part}")
            _fill(sheet, table.header, table.rows[start : start + _MOST_ROWS])
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    for k, column in enumerate(zip(header, *rows[:200], strict=True), 1):
        longest = max(len(cell) if isinstance(cell, str) else 9 for cell in column)
        sheet.column_dimensions[get_column_letter(k)].width = min(longest + 4, 60)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    sheet.append([_text(sheet, name, **_HEADING) for name in header])
    for row in rows:
        sheet.append([_text(sheet, cell) if isinstance(cell, str) else cell for cell in row])


def _text(sheet: Any, text: str, **style: Any) -> Any:
    """Left to itself, openpyxl stores `=1+1` as a formula and `#N/A` as an error."""
    cell = WriteOnlyCell(
        sheet, xml_safe(text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…")
    )
    cell.data_type = "s"
    for name, value in style.items():
        setattr(cell, name, value)
    return cell
