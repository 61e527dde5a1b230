"""Workbooks, .xlsx, .xls and .ods, as one table for each visible sheet."""

import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import Table
from hrnplatform.formats.tables.sheets import Merged, Sheet, filled_rows, shown_value
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some


def read_workbook(source: Source, sheets: Callable[[Source], Iterator[Sheet]]) -> list[Table]:
    tables = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which we do not read.
            for sheet in sheets(source):
                if not sheet.visible:
                    source.draft.note(f"left out the hidden sheet {sheet.title!r}.")
                    continue
                label = f"{source.label}, sheet {sheet.title}"
                rows, filled = filled_rows(sheet, label)
                tables.append(Table(label, sheet.title, rows))
                if filled:
                    source.draft.notes.append(
                        f"{label}: filled in merged cells, in the rows {some(map(str, filled))}."
                    )
    except InputError:
        raise
    except Exception as error:  # The libraries fail in many ways on a damaged file.
        cause = f"it is damaged, or has a password ({str(error).partition(chr(10))[0][:100]})"
        raise InputError(f"{source.label}: cannot be read as a workbook; {cause}") from None
    return tables


def xls_sheets(source: Source) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return shown_value(xlrd.xldate_as_datetime(cell.value, book.datemode), None)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return shown_value(cell.value, style and style.format_str)

    for sheet in book.sheets():
        rows = enumerate(([value(cell) for cell in row] for row in sheet.get_rows()), 1)
        merged = [Merged(range(top + 1, end + 1), range(*across)) for top, end, *across in sheet.merged_cells]
        yield Sheet(sheet.name, not sheet.visibility, rows, merged)
