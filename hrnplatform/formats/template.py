"""An example workbook, for a planner to type over. Its ducts, costs and volumes are made up."""

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

_SITES = (
    ("id", "lat", "lon", "hub_cost", "region"),
    ("Lisbon", 38.72, -9.14, 80, "south"),
    ("Setúbal", 38.52, -8.89, None, "south"),
    ("Évora", 38.57, -7.91, None, "south"),
    ("Beja", 38.02, -7.86, None, "south"),
    ("Faro", 37.02, -7.93, None, "south"),
    ("Leiria", 39.74, -8.81, None, "centre"),
    ("Coimbra", 40.21, -8.43, 50, "centre"),
    ("Guarda", 40.54, -7.27, None, "centre"),
    ("Porto", 41.15, -8.61, 60, "north"),
    ("Braga", 41.55, -8.43, None, "north"),
    ("Vila Real", 41.30, -7.74, None, "north"),
)
_LINKS = (
    ("id", "a", "b", "length (km)", "cost", "risk_group"),
    ("L1", "Lisbon", "Setúbal", 48, 90, "river crossing"),
    ("L2", "Lisbon", "Évora", 132, 170, "river crossing"),
    ("L3", "Setúbal", "Évora", 99),
    ("L4", "Setúbal", "Faro", 243),
    ("L5", "Faro", "Beja", 146),
    ("L6", "Beja", "Évora", 79),
    ("L7", "Lisbon", "Leiria", 145),
    ("L8", "Leiria", "Coimbra", 75),
    ("L9", "Évora", "Guarda", 284),
    ("L10", "Coimbra", "Guarda", 155),
    ("L11", "Coimbra", "Porto", 121),
    ("L12", "Guarda", "Vila Real", 157),
    ("L13", "Porto", "Braga"),
    ("L14", "Braga", "Vila Real"),
    ("L15", "Porto", "Vila Real"),
)
_DEMANDS = (
    ("a", "b", "volume"),
    ("Lisbon", "Porto", 100),
    ("Lisbon", "Faro", 40),
    ("Lisbon", "Setúbal", 40),
    ("Lisbon", "Coimbra", 30),
    ("Porto", "Braga", 40),
    ("Porto", "Coimbra", 20),
    ("Évora", "Beja", 10),
    ("Guarda", "Vila Real", 10),
)
_GUIDE = (
    ("Sheet", "What to enter"),
    ("Sites", "One row for each site. Give lat and lon in degrees, or rename them x and y for a plan."),
    (None, "hub_cost is what a hub costs there. Where it is blank, --hub-cost counts."),
    ("Links", "The ducts or fibres that rings may use. With no rows, any straight line may be built."),
    (None, "A blank length is the straight distance, and a blank cost is the length."),
    (None, "Links with the same risk_group fail together in hrn check."),
    ("Demands", "Traffic between two sites, in any one unit. Rows for the same pair add up."),
    ("Your columns", "Other columns of sites and links become properties, which queries can use."),
    ("Next", "Save this file, and run hrn import or hrn design with its name. The example is made up."),
)
_TEXT_COLUMNS = ("id", "a", "b")


def template_workbook() -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in ("Sites", _SITES), ("Links", _LINKS), ("Demands", _DEMANDS), ("Guide", _GUIDE):
        _fill(book.create_sheet(title), rows)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    for row in rows:
        sheet.append(row)
    sheet.freeze_panes = "A2"
    for k, cells in enumerate(sheet.columns, 1):
        cells[0].font, cells[0].fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
        column = sheet.column_dimensions[get_column_letter(k)]
        column.width = 4 + max(len(str(cell.value or "")) for cell in cells)
        if cells[0].value in _TEXT_COLUMNS:
            # Otherwise the spreadsheet turns a typed 007 into 7.
            for styled in column, *cells:
                styled.number_format = "@"
