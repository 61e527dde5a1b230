"""The backup file: lines of JSON, compressed with gzip.

After the header, each network has a line that names it, lines of its nodes, and lines of its
relationships, whose ends are the nodes' numbers in that order.
"""

import gzip
import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytz
from neo4j.spatial import CartesianPoint, Point, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time

from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.store.schema import FORMAT
from hrnplatform.system.files import replacing

_NAME = "hrn-backup/1"
_LONGEST_LINE = 1 << 29
_TIMES: dict[str, Any] = {"date": Date, "time": Time, "datetime": DateTime}

Line = tuple[str, Any]
"""What a line holds ("network", "nodes" or "relationships"), and its content."""


@contextmanager
def written(path: Path) -> Iterator[Callable[[Line], None]]:
    """A function that adds a line. An older backup of that name stays until the new one is whole."""
    with replacing(path, private=True) as file, gzip.GzipFile("", "wb", 3, file) as stream:

        def add(line: object) -> None:
            stream.write(json.dumps(line).encode() + b"\n")

        add({"format": _NAME, "stored_format": FORMAT})
        yield add
        add(("end", None))


def read(path: Path) -> Iterator[Line]:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    kind = None
    with path.open("rb") as raw, gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw as stream:
        try:
            _check_header(path, stream.readline(1000))
            while text := stream.readline(_LONGEST_LINE):
                kind, content = json.loads(text)
                if kind != "end":
                    yield kind, content
        except InputError:
            raise
        except (EOFError, gzip.BadGzipFile, zlib.error, ValueError, TypeError, RecursionError):
            kind = None
    if kind != "end":
        raise damaged(path)


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged or cut short, so nothing was restored")


def _check_header(path: Path, text: bytes) -> None:
    if not text.startswith(b'{"format": "hrn-backup/'):
        raise InputError(f"{path} is not a backup that `hrn db backup` wrote")
    header = json.loads(text)
    if header["format"] != _NAME or header.get("stored_format") > FORMAT:
        raise InputError(f"{path} is from a newer hrnplatform; upgrade this one to restore it")


def encode(properties: dict[str, Any]) -> dict[str, Any]:
    """No property holds a map, so a map of one entry can stand for each type that JSON lacks."""
    return {name: _encoded(value) for name, value in properties.items()}


def decode(properties: dict[str, Any]) -> dict[str, Any]:
    return {name: _decoded(value) for name, value in properties.items()}


def _encoded(value: Any) -> Any:
    if isinstance(value, float | str | int):
        return value
    if isinstance(value, list):
        return [_encoded(item) for item in value]
    if isinstance(value, bytes | bytearray):
        return {"bytes": b64encode(value).decode()}
    if isinstance(value, Point):
        return {"geographic" if isinstance(value, WGS84Point) else "cartesian": list(value)}
    if isinstance(value, Duration):
        return {"duration": [value.months, value.days, value.seconds, value.nanoseconds]}
    if isinstance(value, Date | Time | DateTime):
        zone = getattr(value.tzinfo, "zone", None) if isinstance(value, DateTime) else None
        return {type(value).__name__.lower(): [value.iso_format(), zone]}
    raise StoreError(f"a property holds a {type(value).__name__}, which a backup cannot hold")


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    [(kind, content)] = value.items()
    if kind == "bytes":
        return b64decode(content)
    if kind in ("geographic", "cartesian"):
        return (WGS84Point if kind == "geographic" else CartesianPoint)(content)
    if kind == "duration":
        return Duration(**dict(zip(("months", "days", "seconds", "nanoseconds"), content, strict=True)))
    moment, zone = _TIMES[kind].from_iso_format(content[0]), content[1]
    # The driver's own dependency, and the only kind of zone that it gives and takes by name.
    return moment.astimezone(pytz.timezone(zone)) if zone else moment
