"""A design as it lies in the ground: which ducts and sites each of its links depends on."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from hrnplatform.model.design import Design
from hrnplatform.model.network import Link
from hrnplatform.model.validity import entered

RISK_PROPERTY = "risk_group"


class Span(NamedTuple):
    """One link of the design: the `position`th of group number `group`. `sites` includes both ends."""

    group: int
    position: int
    ducts: tuple[str, ...]
    sites: tuple[str, ...]


class Plant:
    """With `--links any` the listed links are ignored, and each straight line is a duct of its own."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.straight = design.problem.options.links == "any"
        self.ducts: dict[str, Link] = {} if self.straight else dict(design.network.link_by_id)
        self.spans = list(self._lay())
        self.spans_in: dict[str, list[int]] = defaultdict(list)
        self.spans_at: dict[str, list[int]] = defaultdict(list)
        for k, span in enumerate(self.spans):
            for duct in dict.fromkeys(span.ducts):
                self.spans_in[duct].append(k)
            for site in dict.fromkeys(span.sites):
                self.spans_at[site].append(k)
        self.risk_groups: dict[str, list[str]] = {}
        for link in self.ducts.values():
            for name in risk_groups_of(link):
                self.risk_groups.setdefault(name, []).append(link.id)

    def duct_name(self, id: str) -> str:
        return id if self.straight else f"{id} ({self.ducts[id].a}–{self.ducts[id].b})"

    def falls_with(self, id: str) -> set[str]:
        """The ducts that a cut of this one takes down, itself included."""
        return {id}.union(*(self.risk_groups[name] for name in risk_groups_of(self.ducts[id])))

    def _lay(self) -> Iterator[Span]:
        design = self.design
        seen: Counter[str] = Counter()
        for k, (name, group) in enumerate(zip(design.layout.names, design.groups, strict=True)):
            for position, link in enumerate(group.links):
                over = link.over
                if not over:
                    id = f"{link.a}–{link.b} ({name})"
                    seen[id] += 1
                    over = (id if seen[id] == 1 else f"{id} #{seen[id]}",)
                    length = design.evaluation.groups[k].link_lengths[position]
                    self.ducts[over[0]] = Link(over[0], link.a, link.b, length, length)
                yield Span(k, position, over, (link.a, *entered(design.network, link)))


def risk_groups_of(link: Link) -> list[str]:
    """One name, a list, or names between commas or semicolons, under any usual spelling of the key."""
    names = []
    for key, value in link.properties.items():
        if key.strip().lower().replace(" ", "_").replace("-", "_") != RISK_PROPERTY:
            continue
        for item in value if isinstance(value, list | tuple) else [value]:
            text = str(int(item) if isinstance(item, float) and item.is_integer() else item)
            names += [name.strip() for name in text.replace(";", ",").split(",")]
    return [name for name in dict.fromkeys(names) if name]
