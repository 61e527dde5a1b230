"""A table as it was saved, and the text in its cells."""

import re
import unicodedata
from typing import Any, NamedTuple

_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x2007: " ", 0x200B: None, 0xFEFF: None, 0x2060: None}
_MISSING = frozenset(("-", "--", "–", "—", "?", "n/a", "n.a.", "na", "null", "none"))
_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)


class Row(NamedTuple):
    """`number` is as a spreadsheet shows it. A cell is text, a number or a truth value; a blank one is ""."""

    number: int
    cells: list[Any]


class Table(NamedTuple):
    """The rows that are not blank. `title` names the sheet or file; a sheet has no `separator`."""

    label: str
    title: str
    rows: list[Row]
    separator: str = ""

    def remarks(self, header: int) -> list[str]:
        """The text of each row above the header, nearest first."""
        return [" ".join(map(as_text, row.cells)).strip() for row in reversed(self.rows[:header])]


def tidy(text: str) -> str:
    """Without stray or invisible spaces, and with accents in one form, so that equal names are equal."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)).strip()


def as_text(cell: Any) -> str:
    """A spreadsheet holds the id 7 as 7.0."""
    if type(cell) is str:
        return cell
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_missing(cell: Any) -> bool:
    """Whether the cell is blank, or says that there is no number."""
    return type(cell) is str and (not cell or cell.lower() in _MISSING)


def is_total(cell: Any) -> bool:
    return type(cell) is str and bool(_TOTAL.fullmatch(cell))
