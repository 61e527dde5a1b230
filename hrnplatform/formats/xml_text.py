"""XML text to a tree that knows its lines. Entities are never expanded, and nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import name2codepoint
from xml.parsers import expat

import numpy as np

from hrnplatform.formats.limits import check_depth, check_elements
from hrnplatform.model.errors import InputError

_AMPERSAND = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!(?:amp|lt|gt|quot);|#\d+;|#x[0-9a-fA-F]+;)(?:(\w{1,32});)?", re.DOTALL
)
_NO_MARKUP = re.compile(r"<!(?:\[CDATA\[.*?(?:\]\]>|\Z)|--.*?(?:-->|\Z))", re.DOTALL)
_PIECE = 10_000
"""How many characters are parsed at first in search of the root."""


@dataclass(slots=True)
class Element:
    """`tag` has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *tags: str) -> Iterator["Element"]:
        """The elements below this one with any of these tags, in the file's order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            if child.children:
                yield from child.all(*tags)

    def own(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def text_of(self, tag: str) -> str:
        """The text of the first element below with this tag, or nothing."""
        return next((element.text for element in self.all(tag)), "")


class _Tree:
    def __init__(self, label: str) -> None:
        self.label = label
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self.parser = _parser(label)
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = lambda text: self.open[-1][1].append(text)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        check_depth(self.label, len(self.open))
        element = Element(tag.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def end(self, tag: str) -> None:
        element, texts = self.open.pop()
        element.text = "".join(texts).strip()


def parse_xml(text: str, label: str) -> Element:
    """The tree is slow to build, so whatever would refuse the text is looked for first."""
    _check_limits(text, label)
    text = _undeclared(text)
    _feed(_parser(label), text.replace("&", "_"), label)
    tree = _Tree(label)
    _feed(tree.parser, _AMPERSAND.sub(_mend, text), label)
    return tree.open[0][0].children[0]


def root_tag(text: str, label: str) -> str:
    """Without parsing the rest."""
    text, parser, start, size = _undeclared(text), _parser(label), 0, _PIECE
    tags: list[str] = []
    parser.StartElementHandler = lambda tag, attributes: tags.append(tag)
    while not tags:
        _feed(parser, text[start : start + size].replace("&", "_"), label, last=start >= len(text))
        start, size = start + size, 2 * size
    return tags[0].rpartition(":")[2]


def _undeclared(text: str) -> str:
    """The text is decoded already, and blank lines before the declaration do no harm."""
    return re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text, count=1)


def _parser(label: str) -> expat.XMLParserType:
    parser = expat.ParserCreate()

    def refuse_entity(name: str, *details: object) -> None:
        where = f"{label}, line {parser.CurrentLineNumber}"
        raise InputError(
            f"{where}: declares the XML entity {name!r}; entities are not expanded, so write it out"
        )

    parser.EntityDeclHandler = refuse_entity
    return parser


def _feed(parser: expat.XMLParserType, text: str, label: str, last: bool = True) -> None:
    try:
        parser.Parse(text, last)
    except expat.ExpatError as error:
        raise InputError(
            f"{label}, line {error.lineno}: is not valid XML: {expat.ErrorString(error.code)}"
        ) from None


def _check_limits(text: str, label: str) -> None:
    """Counts tags without parsing them."""
    marks = np.frombuffer(_NO_MARKUP.sub("", text).encode("utf-8", "replace"), np.uint8)
    slash, bracket = marks == ord("/"), marks[:-1] == ord("<")
    opens = bracket & ~slash[1:] & (marks[1:] != ord("!")) & (marks[1:] != ord("?"))
    check_elements(label, int(np.count_nonzero(opens)), "elements")
    closes = (bracket & slash[1:]) | (slash[:-1] & (marks[1:] == ord(">")))
    steps = np.where(opens[opens | closes], np.int8(1), np.int8(-1))
    check_depth(label, int(steps.cumsum(dtype=np.int32).max(initial=0)))


def _mend(match: re.Match[str]) -> str:
    """People write a bare & and HTML's &nbsp; in XML, and mean just what they wrote."""
    if match[0].startswith("<") or match[1] == "apos":
        return match[0]
    return f"&#{name2codepoint[match[1]]};" if match[1] in name2codepoint else "&amp;" + match[0][1:]
