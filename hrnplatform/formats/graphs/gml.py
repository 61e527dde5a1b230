"""GML, as the Topology Zoo writes it: with parallel edges that it does not declare, and bare ampersands."""

import html
import re
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.formats.graphs.graph import Edge, Graph, Node, add_graph, key_of
from hrnplatform.formats.lengths import convert_stated
from hrnplatform.formats.limits import check_depth
from hrnplatform.formats.source import Source
from hrnplatform.model.errors import InputError

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n"]|[^\s\[\]"]+')
_STRING_OR_COMMENT = re.compile(r'("[^"]*")|(?<![^\s\[\]"])#[^\n]*')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]\n'))
_ENTITY = re.compile(r"&#?\w{1,10};")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class _Block(NamedTuple):
    line: int
    items: list[tuple[str, Any]]

    def blocks(self, key: str) -> list["_Block"]:
        return [value for name, value in self.items if name == key and isinstance(value, _Block)]

    def to_dict(self) -> dict[str, Any]:
        """A key that repeats makes a list."""
        lists: dict[str, list[Any]] = {}
        for key, value in self.items:
            lists.setdefault(key, []).append(value.to_dict() if isinstance(value, _Block) else value)
        return {key: values[0] if len(values) == 1 else values for key, values in lists.items()}


def read_gml(source: Source) -> None:
    graphs = _parse(source.text, source.label).blocks("graph")
    if len(graphs) != 1:
        raise InputError(f"{source.label}: holds {len(graphs)} graphs, not one")
    nodes, edges = [], []
    for block in graphs[0].blocks("node"):
        values = block.to_dict()
        if isinstance(drawn := values.pop("graphics", None), dict):
            values = {key: drawn[key] for key in "xy" if key in drawn} | values
        nodes.append(Node(key_of(values.pop("id", None)), values, f"{source.label}, line {block.line}"))
    for block in graphs[0].blocks("edge"):
        values = block.to_dict()
        values.pop("graphics", None)
        values.pop("key", None)
        ends = key_of(values.pop("source", None)), key_of(values.pop("target", None))
        edges.append(Edge(*ends, values, f"{source.label}, line {block.line}"))
    about = dict(graphs[0].items)
    blocks = (key for key, value in about.items() if isinstance(value, _Block))
    source.draft.note_unread("the blocks", (key for key in blocks if key not in ("node", "edge")))
    add_graph(
        Graph(nodes, edges, about.get("directed") == 1, crs=about.get("crs")), source.draft, source.hints
    )
    convert_stated(source.draft, about)


def _parse(text: str, label: str) -> _Block:
    _check_brackets(text, label)
    line, key, stack = 1, None, [_Block(1, [])]
    for token in (match[0] for match in _TOKEN.finditer(text)):
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"'):
            raise InputError(f"{label}, line {line}: is not valid GML: did not expect {token[:40]!r}")
        else:
            value = _Block(line, []) if token == "[" else _value(token)
            stack[-1].items.append((key, value))
            key = None
            if isinstance(value, _Block):
                stack.append(value)
    return stack[0]


def _check_brackets(text: str, label: str) -> None:
    """Before the parsing, which is slow."""
    bare = _STRING_OR_COMMENT.sub(r"\1", text) if "#" in text else text
    marks = np.frombuffer(bare.encode("utf-8", "replace").translate(None, _NOT_STRUCTURE), np.uint8)
    quoted = np.logical_xor.accumulate(marks == ord('"'))
    opens = (marks == ord("[")) & ~quoted
    depth = (opens.astype(np.int8) - ((marks == ord("]")) & ~quoted)).cumsum(dtype=np.int32)
    check_depth(label, 1 + int(depth.max(initial=0)))
    # After a quotation mark that is never closed the count means nothing, and the parser names that mark.
    if len(depth) and depth[-1] > 0 and not quoted[-1]:
        line = 1 + np.count_nonzero(marks[: np.flatnonzero(opens & (depth == depth[-1]))[-1]] == ord("\n"))
        raise InputError(f"{label}, line {line}: a [ is never closed; is the file cut short?")


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda match: html.unescape(match[0]), token[1:-1])
    if len(token) > 100 or not _NUMBER.fullmatch(token):
        return token
    return int(token) if token.lstrip("+-").isdigit() else float(token)
