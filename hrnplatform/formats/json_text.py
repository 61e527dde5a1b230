"""JSON text to values, with errors that name the line."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from hrnplatform.formats.limits import check_depth, check_elements
from hrnplatform.model.errors import InputError

_LINES = re.compile(r"\s*\{[^\n]*\}[ \t]*\n\s*\{")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def parse_json(text: str, label: str) -> Any:
    closed = _check_brackets(text, label)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values = dict(pairs)
        if len(values) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{label}: the key {key!r} appears twice in the object {str(values)[:60]}")
        return values

    try:
        # A text whose brackets do not close will fail, and does so sooner if no objects are made.
        return json.loads(text, object_pairs_hook=unique if closed else len)
    except json.JSONDecodeError as error:
        where = f"{label}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: is not valid JSON: {_cause(text, error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{label}: holds a number with thousands of digits") from None


def _cause(text: str, error: json.JSONDecodeError) -> str:
    before, after = text[: error.pos].rstrip(), text[error.pos : error.pos + 20]
    if after.startswith(("//", "/*", "```")):
        return "comments and code fences are not allowed"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "a comma stands before the closing bracket"
    return f"{error.msg} at {after!r}" if after.strip() else "it ends too soon; is the file cut short?"


def _check_brackets(text: str, label: str) -> bool:
    """Checks the limits without parsing, and says whether as many brackets close as open."""
    unescaped = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8)
    outside = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    steps = np.isin(outside, list(b"[{")).astype(np.int8) - np.isin(outside, list(b"]}"))
    check_depth(label, int(steps.cumsum(dtype=np.int32).max(initial=0)))
    check_elements(label, int(np.count_nonzero(outside == ord("{"))), "objects")
    return not steps.sum(dtype=np.int32)


def parse_json_lines(text: str, label: str) -> Any:
    """The value of a JSON text, or the list of them if there is one object on each line."""
    text = text.replace("\x1e", "")  # In a GeoJSON text sequence it starts each line.
    lines = text.strip().split("\n") if _LINES.match(text) else []
    if lines and all(line.rstrip().endswith("}") or not line.strip() for line in lines):
        text = "[" + "\n".join(line + "," * bool(line.strip()) for line in lines)[:-1] + "]"
    return parse_json(text, label)
