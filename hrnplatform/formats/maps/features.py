"""What map formats share: points become sites, and lines wait to be joined to them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from hrnplatform.formats.draft import Line, Point
from hrnplatform.formats.hints import Coordinates
from hrnplatform.formats.positions import convert, wrap_longitudes
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.links import link_rows
from hrnplatform.formats.tables.sites import add_sites
from hrnplatform.formats.tables.vocabulary import end_columns


@dataclass
class Feature:
    attributes: dict[str, Any]
    where: str
    points: list[Point] = field(default_factory=list)
    strokes: list[list[Point]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    """The kinds of its shapes that are neither points nor lines."""


def add_features(features: list[Feature], kind: Coordinates, typed: bool, source: Source) -> None:
    """Attributes that are not `typed` are all text, and are read as a table's cells are."""
    draft, hints = source.draft, source.hints

    def columns_of(chosen: list[Feature]) -> Columns:
        return Columns.of_records(
            [f.attributes for f in chosen], [f.where for f in chosen], draft, hints, typed
        )

    # A point that comes with a line only carries its label.
    points = [(feature, point) for feature in features if not feature.strokes for point in feature.points]
    if points:
        add_sites(
            columns_of([feature for feature, _ in points]), source.partial, [point for _, point in points]
        )
        convert(draft, kind)
        wrap_longitudes(draft.sites, draft)
    lines = [feature for feature in features if feature.strokes]
    ducts = [feature for feature in lines if not _is_of_design(feature)]
    if len(ducts) < len(lines):
        draft.note(f"left out the {len(lines) - len(ducts):,} lines that draw a design.")
    _add_lines(ducts, columns_of(ducts))
    draft.drawn_in = kind
    unused = Counter(
        f.others[0] if f.others else "no geometry" for f in features if not f.points and not f.strokes
    )
    if unused:
        listed = ", ".join(f"{times:,} with {shape}" for shape, times in unused.items())
        draft.note(f"left out the features that are neither points nor lines: {listed}.")


def _is_of_design(line: Feature) -> bool:
    """Our own exports draw a design's links over the ducts that carry them."""
    return line.attributes.get("kind") == "link" and {"a", "b", "group", "level"} <= line.attributes.keys()


def _add_lines(lines: list[Feature], columns: Columns) -> None:
    """Lines that name their ends a and b are in our own terms, and their lengths are as stated."""
    ends = end_columns(columns.names, columns.hints)
    names = [columns.names[k] for k in ends or ()]
    # A span of the Open Fibre Data Standard joins its start to its end, whatever sites it passes.
    ours, binding = names == ["a", "b"], names in (["a", "b"], ["start", "end"])
    measured = not ours and "length" not in columns.hints.column
    if measured and (stated := columns.find("length")) is not None:
        name = columns.names[stated]
        columns.note(
            f"lengths are taken along the lines. To use {name!r} instead, set --column 'length={name}'."
        )
    for k in ends or ():
        # That standard may give an end as the whole node.
        columns.cells[k] = [c.get("id", "") if isinstance(c, dict) else c for c in columns.cells[k]]
    a, b = map(columns.texts, ends or (None, None))
    for link, feature in zip(link_rows(columns, a, b, measured, lenient=True), lines, strict=True):
        columns.draft.lines.append(Line(link, feature.strokes, binding=binding and bool(link.a and link.b)))
