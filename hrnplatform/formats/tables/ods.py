"""OpenDocument spreadsheets, as LibreOffice saves them.

Read here because python-calamine leaves out merged ranges and shown zeros, and makes errors blank.
"""

import re
from collections.abc import Iterator
from typing import Any

from hrnplatform.formats.archive import unzip
from hrnplatform.formats.limits import check_table, check_width
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import tidy
from hrnplatform.formats.tables.sheets import Merged, Sheet
from hrnplatform.formats.xml_text import Element, parse_xml
from hrnplatform.model.errors import InputError

_INLINE = re.compile(r"<text:(s|tab|line-break)\b[^>]*/>|</?text:(?:span|a)\b[^>]*>")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n", None: ""}


def ods_sheets(source: Source) -> Iterator[Sheet]:
    text = unzip(source, ["content.xml"])[0].decode()
    root = parse_xml(_INLINE.sub(_as_text, text), source.label)
    if not (book := next(root.all("spreadsheet"), None)):
        raise InputError(f"{source.label}: is an OpenDocument file, but no spreadsheet")
    hidden = {
        style.attributes.get("style:name")
        for styles in root.own("automatic-styles")
        for style in styles.children
        if any(part.attributes.get("table:display") == "false" for part in style.children)
    }
    for table in book.own("table"):
        merged: list[Merged] = []
        visible = table.attributes.get("table:style-name", "") not in hidden
        yield Sheet(
            table.attributes.get("table:name", ""), visible, _rows(table, merged, source.label), merged
        )


def _as_text(mark: re.Match[str]) -> str:
    """Markup within a paragraph: runs of spaces, and changes of style."""
    times = re.search(r'text:c="(\d\d?)"', mark[0])
    return _SPACES[mark[1]] * (int(times[1]) if times else 1)


def _count(element: Element, what: str) -> int:
    return max(1, int(element.attributes.get(f"table:number-{what}", 1)))


def _rows(table: Element, merged: list[Merged], label: str) -> Iterator[tuple[int, list[Any]]]:
    """Equal rows and cells are saved once with a count, and blank ones so reach to the end of the sheet."""
    number = 1
    for row in table.all("table-row"):
        cells: list[Any] = []
        column, times = 0, _count(row, "rows-repeated")
        for cell in row.children:
            stop = column + _count(cell, "columns-repeated")
            if cell.tag == "table-cell" and (value := _value(cell)) != "":
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                check_width(max(stop, column + width), label, number)
                cells += [""] * (column - len(cells)) + [value] * (stop - column)
                if height * width > 1:
                    merged.append(Merged(range(number, number + height), range(column, column + width)))
            column = stop
        if cells:
            check_table(label, number + times - 1, times * len(cells))
            yield from ((number + k, list(cells)) for k in range(times))
        number += times


def _value(cell: Element) -> Any:
    given = cell.attributes
    kind, shown = given.get("office:value-type"), tidy("\n".join(line.text for line in cell.own("p")))
    if given.get("calcext:value-type") == "error" or re.fullmatch(r"0\d+|#.*|Err:\d+", shown):
        return shown
    if kind in ("float", "percentage", "currency"):
        return float(given["office:value"])
    if kind == "boolean":
        return given.get("office:boolean-value") == "true"
    if kind == "date":
        return given["office:date-value"].removesuffix("T00:00:00")
    # A formula with no saved result is given as its text, so that it gets reported.
    unsaved = "" if kind or cell.own("p") else given.get("table:formula", "").removeprefix("of:")
    return shown or tidy(given.get("office:string-value", unsaved))
