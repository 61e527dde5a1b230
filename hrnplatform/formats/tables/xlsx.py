"""Excel's .xlsx workbooks. openpyxl reads a copy, without what it would trip over."""

import io
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from hrnplatform.formats.limits import check_table
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.sheets import Merged, Sheet, shown_value
from hrnplatform.formats.xml_text import parse_xml

_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FAR_BLANK = re.compile(rb'<c r="[A-Z]{3}\d+"[^>]*/>')
_FAR_CELL = re.compile(rb'<c r="([A-Z]{3})(\d+)"')
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": _MAIN.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


def xlsx_sheets(source: Source) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    copy, merged, uncalculated = io.BytesIO(), {}, False
    with ZipFile(io.BytesIO(source.data)) as archive, ZipFile(copy, "w") as plain:
        for name in dict.fromkeys(archive.namelist()):
            if name.startswith("docProps/") or not name.endswith((".xml", ".rels")):
                continue
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            if name == "xl/styles.xml":
                part = _number_formats(part, source.label)
            elif name.startswith("xl/worksheets/"):
                part = _FAR_BLANK.sub(b"", part)
                _check_size(part, source.label)
                merged[name] = [_range(ref.decode()) for ref in _MERGED.findall(part)]
                uncalculated |= b"<f" in part and bool(_UNCALCULATED.search(part))
            plain.writestr(name, part)

    def load(results: bool) -> Any:
        return load_workbook(io.BytesIO(copy.getvalue()), read_only=True, data_only=results, keep_links=False)

    # A formula with no saved result reads as blank. Its text is put there, so that it gets reported.
    formulas = load(False) if uncalculated else None
    if formulas:
        source.draft.note("has formulas with no saved results; open it in a spreadsheet and save it.")
    for sheet in load(True).worksheets:
        rows = _rows(sheet, formulas and formulas[sheet.title])
        yield Sheet(sheet.title, sheet.sheet_state == "visible", rows, merged.get(sheet._worksheet_path, []))


def _number_formats(styles: bytes, label: str) -> bytes:
    """Styles without fonts, fills and borders, which other programs write in forms that openpyxl refuses."""
    root = parse_xml(styles.decode("utf-8-sig", "replace"), f"{label}, styles")

    def copied(parent: str, tag: str, *kept: str) -> str:
        own = (child.attributes for element in root.own(parent) for child in element.own(tag))
        values = (" ".join(f"{key}={quoteattr(given.get(key, '0'))}" for key in kept) for given in own)
        return f"<{parent}>{''.join(f'<{tag} {each}/>' for each in values)}</{parent}>"

    formats = copied("numFmts", "numFmt", "numFmtId", "formatCode") + copied("cellXfs", "xf", "numFmtId")
    return f'<styleSheet xmlns="{_MAIN}">{formats}</styleSheet>'.encode()


def _check_size(part: bytes, label: str) -> None:
    """From the text, since openpyxl would take minutes to get as far as the limit."""
    from openpyxl.utils import column_index_from_string

    last = re.match(rb'<row r="(\d{1,15})"', part[part.rfind(b"<row ") :])
    widths = {row: column for column, row in _FAR_CELL.findall(part)}
    cells = sum(column_index_from_string(column.decode()) for column in widths.values())
    check_table(label, max(part.count(b"<row"), int(last[1]) if last else 0), max(cells, part.count(b"<c")))


def _range(ref: str) -> Merged:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(ref)
    return Merged(range(top, bottom + 1), range(left - 1, right))


def _rows(sheet: Any, formulas: Any) -> Iterator[tuple[int, list[Any]]]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # Some programs state a wrong size, which would cut the sheet short.
    pairs = zip(sheet.iter_rows(), formulas.values if formulas else repeat(()), strict=False)
    for number, (row, typed) in enumerate(pairs, 1):
        cells = [
            shown_value(_unescaped(c.value), c.number_format if type(c.value) is int else None) for c in row
        ]
        for k, formula in enumerate(typed):
            if row[k].value is None and formula is not None and row[k].data_type != "str":
                cells[k] = str(formula)
        yield number, cells


def _unescaped(value: Any) -> Any:
    """Excel writes a carriage return as _x000D_, and other control characters likewise."""
    if type(value) is not str or "_x00" not in value:
        return value
    return re.sub(r"\r\n?", "\n", _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value))
