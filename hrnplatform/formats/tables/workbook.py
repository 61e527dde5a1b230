"""Excel workbooks, .xlsx and .xls, as one table for each visible sheet."""

import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from hrnplatform.formats.limits import check_table
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import Row, Table, tidy
from hrnplatform.model.errors import InputError

Sheet = tuple[str, bool, Iterable[list[Any]]]
"""A title, whether it is visible, and rows of values."""

_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_xlsx(source: Source) -> list[Table]:
    return _tables(source, _xlsx_sheets)


def read_xls(source: Source) -> list[Table]:
    return _tables(source, _xls_sheets)


def _tables(source: Source, sheets: Callable[[Source], Iterator[Sheet]]) -> list[Table]:
    tables = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which we do not read.
            for title, visible, values in sheets(source):
                label = f"{source.label}, sheet {title}"
                if visible:
                    tables.append(Table(label, title, list(_rows(values, label))))
                else:
                    source.draft.note(f"left out the hidden sheet {title!r}.")
    except InputError:
        raise
    except Exception as error:  # Both libraries fail in many ways on a damaged file.
        cause = f"it is damaged, or has a password ({str(error).partition(chr(10))[0][:100]})"
        raise InputError(f"{source.label}: cannot be read as a workbook; {cause}") from None
    return tables


def _rows(values: Iterable[list[Any]], label: str) -> Iterator[Row]:
    size = 0
    for number, cells in enumerate(values, 1):
        size += len(cells)
        check_table(label, number, size)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, cells)


def _value(value: Any, number_format: str | None) -> Any:
    """What the planner sees: 7 in the format 000 is the code 007, and a date is text."""
    if value is None or isinstance(value, str):
        return tidy(value or "")
    if isinstance(value, int | float):
        padded = number_format and len(number_format) > 1 and not number_format.strip("0")
        return str(int(value)).zfill(len(number_format or "")) if padded and value == int(value) else value
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _xlsx_sheets(source: Source) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    def load(results: bool) -> Any:
        return load_workbook(io.BytesIO(source.data), read_only=True, data_only=results, keep_links=False)

    with ZipFile(io.BytesIO(source.data)) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        # A formula with no saved result reads as blank. Its text is put there, so that it gets reported.
        formulas = load(False) if any(b"<f" in p and _UNCALCULATED.search(p) for p in parts) else None
    if formulas:
        source.draft.note("has formulas with no saved results; open it in a spreadsheet and save it.")
    for sheet in load(True).worksheets:
        yield (
            sheet.title,
            sheet.sheet_state == "visible",
            _xlsx_rows(sheet, formulas and formulas[sheet.title]),
        )


def _xlsx_rows(sheet: Any, formulas: Any) -> Iterator[list[Any]]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # Some programs state a wrong size, which would cut the sheet short.
    for row, typed in zip(sheet.iter_rows(), formulas.values if formulas else repeat(()), strict=False):
        cells = [_value(c.value, c.number_format if type(c.value) is int else None) for c in row]
        for k, formula in enumerate(typed):
            if row[k].value is None and formula is not None and row[k].data_type != "str":
                cells[k] = str(formula)
        yield cells


def _xls_sheets(source: Source) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _value(xlrd.xldate_as_datetime(cell.value, book.datemode), None)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _value(cell.value, style and style.format_str)

    for sheet in book.sheets():
        yield sheet.name, not sheet.visibility, ([value(cell) for cell in row] for row in sheet.get_rows())
