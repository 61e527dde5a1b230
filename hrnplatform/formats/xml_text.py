"""XML text to a tree that knows its lines. Entities are never expanded, and nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import name2codepoint
from xml.parsers import expat

from hrnplatform.formats.limits import MAX_ELEMENTS, check_depth
from hrnplatform.model.errors import InputError

_AMPERSAND = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#\d+;|#x[0-9a-fA-F]+;)(?:(\w{1,32});)?", re.DOTALL)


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
        self.label, self.size = label, 0
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = lambda text: self.open[-1][1].append(text)
        self.parser.EntityDeclHandler = self.refuse_entity

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        check_depth(self.label, len(self.open))
        self.size += 1
        if self.size > MAX_ELEMENTS:
            raise InputError(f"{self.label}: has more than the limit of {MAX_ELEMENTS:,} elements")
        element = Element(tag.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def end(self, tag: str) -> None:
        element, texts = self.open.pop()
        element.text = "".join(texts).strip()

    def refuse_entity(self, name: str, *details: object) -> None:
        where = f"{self.label}, line {self.parser.CurrentLineNumber}"
        raise InputError(
            f"{where}: declares the XML entity {name!r}; entities are not expanded, so write it out"
        )


def parse_xml(text: str, label: str) -> Element:
    tree = _Tree(label)
    # The text is decoded already, and blank lines before the declaration do no harm.
    text = re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text)
    try:
        tree.parser.Parse(_AMPERSAND.sub(_mend, text), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{label}, line {error.lineno}: is not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return tree.open[0][0].children[0]


def _mend(match: re.Match[str]) -> str:
    """People write a bare & and HTML's &nbsp; in XML, and mean just what they wrote."""
    if match[0].startswith("<") or match[1] == "apos":
        return match[0]
    return f"&#{name2codepoint[match[1]]};" if match[1] in name2codepoint else "&amp;" + match[0][1:]
