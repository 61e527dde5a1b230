"""How much we read. Each limit is far above real files, and is checked before the work that it guards."""

from hrnplatform.model.errors import InputError

MAX_BYTES = 500 * 10**6
"""Of a file, and of all that an archive or a workbook unpacks to."""

MAX_DEPTH = 100
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
MAX_ELEMENTS = 10_000_000
MAX_ARCHIVE_MEMBERS = 10_000
MAX_PROBLEMS = 10_000
"""After so many in one file, the rest is not read."""


def check_size(label: str, size: int, verb: str = "holds") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{label}: {verb} more than the limit of {MAX_BYTES // 10**6} MB")


def check_depth(label: str, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"{label}: is nested deeper than the limit of {MAX_DEPTH} levels")


def check_elements(label: str, count: int, what: str) -> None:
    if count > MAX_ELEMENTS:
        raise InputError(f"{label}: has more than the limit of {MAX_ELEMENTS:,} {what}")


def check_table(label: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{label}: is larger than the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")


def check_width(columns: int, label: str, row: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{label}, row {row}: has more than the limit of {MAX_COLUMNS:,} columns")
