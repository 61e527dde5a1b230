"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePath

from hrnplatform.formats.formulas import unguarded
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.limits import MAX_BYTES, MAX_COLUMNS, check_table, check_width
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import Row, Table, tidy
from hrnplatform.formats.tables.header import SEARCHED_ROWS, find_header
from hrnplatform.formats.tables.vocabulary import title_kind
from hrnplatform.model.errors import InputError


def read_delimited(source: Source) -> Table:
    text, label = source.text, source.label
    check_table(label, text.count("\n"), max(map(text.count, ",;\t|")))
    # The limit is the module's own, for the whole process, and a line's geometry can exceed the default.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    lines = [line + "\n" for line in text.split("\n")]
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], "\n"
    else:
        separator = max(",;\t| ", key=lambda separator: _fit(lines, separator, source.hints))
    for number, line in enumerate(lines if '"' not in text and separator != " " else (), 1):
        if len(line) > MAX_COLUMNS:  # With no quotes a line is a row, and is quickly measured.
            check_width(line.count(separator) + 1, label, number)
    rows = _rows(lines, separator, label)
    top = list(islice(rows, _trial_rows(lines, separator)))
    # With no header the file will be refused, unless it is a matrix of demands, so the rest need not be read.
    if find_header(top, source.hints) or (source.expected or title_kind(PurePath(label).stem)) == "demands":
        top += rows
    return Table(label, PurePath(label).stem, top, separator)


def _trial_rows(lines: list[str], separator: str) -> int:
    """Enough rows to tell a matrix, whose side is as long as its top."""
    return SEARCHED_ROWS + 2 * max(line.count(separator) + 1 for line in lines[: 2 * SEARCHED_ROWS])


def _fit(lines: list[str], separator: str, hints: Hints) -> tuple[int, int]:
    """How many columns are recognised with this separator, then how many rows it splits."""
    if not any(separator in line for line in lines[: 2 * SEARCHED_ROWS]):
        return (1, 0) if separator == "," else (0, 0)
    rows = list(islice(_rows(lines, separator, None), min(_trial_rows(lines, separator), 5000)))
    header = find_header(rows, hints)
    widths = [len(row.cells) for row in rows[header.at if header else 0 :][:SEARCHED_ROWS]]
    if separator == " " and (header is None or header.score < 2 or len(set(widths)) > 1):
        return 0, 0
    return max(1, header.score if header else 0), sum(width == widths[0] > 1 for width in widths)


def _rows(lines: list[str], separator: str, label: str | None) -> Iterator[Row]:
    """With no `label` this is only a trial of the separator, and nothing is an error."""
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    for number, record in enumerate(reader, 1):
        if label and (reader.line_num > start + 1 or (record and record[-1].endswith("\n"))):
            _check_quotes(lines[start : reader.line_num], separator, f"{label}, row {number}")
        start = reader.line_num
        if label:
            check_width(len(record), label, number)
        elif len(record) > MAX_COLUMNS:
            return
        cells = [unguarded(tidy(cell)) for cell in record]
        if any(cells):
            yield Row(number, cells)


def _check_quotes(lines: list[str], separator: str, where: str) -> None:
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"{where}: a quotation mark is opened and never closed") from None
