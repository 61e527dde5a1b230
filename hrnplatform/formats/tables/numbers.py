"""Numbers as people type them: either decimal mark, grouped digits, or a unit."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,'"}
_NUMBER = re.compile(
    r"(?P<before>[€$£¥]|[A-Z]{3}\b)? ?(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)"
    r"(?P<power>[eE][-+]?\d+)? ?(?P<after>[^\d\s.,+-][^\d]{0,12})?",
    re.ASCII,
)
_SIGNS = str.maketrans("−–’′´″”º˚", "--'''\"\"°°")


class Number(NamedTuple):
    """A value under each decimal mark that fits the text. Only the likes of 1,234 fit both."""

    by_mark: dict[str, float]
    unit: str = ""

    @property
    def in_doubt(self) -> bool:
        return len(set(self.by_mark.values())) > 1

    def value(self, mark: str) -> float:
        return self.by_mark.get(mark, next(iter(self.by_mark.values())))


def parse_number(text: str) -> Number | None:
    match = _NUMBER.fullmatch(plain_signs(text)) if len(text) < 100 else None
    if match is None:
        return None
    by_mark = {}
    for mark, grouping in (".", ","), (",", "."):
        whole, _, fraction = match["digits"].replace(" ", "'").partition(mark)
        grouped = not match["power"] and any(_GROUPED[g].fullmatch(whole) for g in (grouping, "'"))
        if (grouped or not whole or whole.isdigit()) and (not fraction or fraction.isdigit()):
            digits = whole.replace(grouping, "").replace("'", "")
            by_mark[mark] = float(f"{match['sign']}{digits}.{fraction}{match['power'] or ''}")
    unit = f"{match['before'] or ''}{match['after'] or ''}".strip().lower()
    return Number(by_mark, unit) if by_mark else None


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells prove: 12,5 and 1.234.567 both prove the comma."""
    texts = {cell for cell in cells if type(cell) is str and ("," in cell or "." in cell)}
    numbers = (parse_number(text) for text in texts)
    return {next(iter(number.by_mark)) for number in numbers if number and len(number.by_mark) == 1}


def is_number(cell: Any) -> bool:
    if type(cell) is not str:
        return type(cell) in (int, float)
    number = parse_number(cell)
    return number is not None and not number.unit


def plain_signs(text: str) -> str:
    """With the minus, quotation marks and degree sign of a plain keyboard."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_SIGNS))
