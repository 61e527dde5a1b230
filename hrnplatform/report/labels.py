"""Place labels beside points in a fixed picture, leaving out those that would collide."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

_CELL = 40
_LONGEST = 24
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, half_width: float, half_height: float) -> "Box":
        return cls(x - half_width, y - half_height, x + half_width, y + half_height)

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )


class Label(NamedTuple):
    """`x` and `y` are where SVG wants them for this `anchor`."""

    text: str
    x: float
    y: float
    anchor: str
    size: float
    bold: bool


class Labeller:
    """First come, first placed."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.labels: list[Label] = []
        self._taken: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def block(self, box: Box) -> None:
        for cell in _cells(box):
            self._taken[cell].append(box)

    def claim(self, box: Box) -> bool:
        """Take the box if it is free and inside the picture."""
        inside = box.left >= 0 and box.top >= 0 and box.right <= self.width and box.bottom <= self.height
        if not inside or any(box.meets(other) for cell in _cells(box) for other in self._taken[cell]):
            return False
        self.block(box)
        return True

    def beside(
        self,
        text: str,
        point: tuple[float, float],
        clear: float,
        size: float,
        bold: bool,
        towards: tuple[float, float],
    ) -> None:
        """At least `clear` from the point, on the free side that is nearest to the direction `towards`."""
        text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
        half = text_width(text, size, bold) / 2, size * 0.6
        for dx, dy in sorted(
            _SIDES, key=lambda s: -(s[0] * towards[0] + s[1] * towards[1]) / (1.42 if all(s) else 1)
        ):
            gap = clear + (0.1 if dx and dy else 2)
            x, y = point[0] + dx * (gap + half[0]), point[1] + dy * (gap + half[1] * (0.3 if dx else 1))
            if self.claim(Box.around(x, y, *half)):
                anchor = ("middle", "start", "end")[dx]
                self.labels.append(Label(text, x - dx * half[0], y + size * 0.35, anchor, size, bold))
                return


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A little more than common sans-serif fonts take, since the reader's font is unknown."""
    return sum(map(_ems, text)) * size * (1.08 if bold else 1)


def _ems(letter: str) -> float:
    if letter in "MWmw@…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in "fijlrt.,:' ":
        return 0.33
    return 0.74 if letter.isupper() else 0.59


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))
