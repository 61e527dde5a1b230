"""Files that list one-way links describe each duct twice. Read as two, they would pass for diverse."""

from collections import defaultdict

from hrnplatform.formats.draft import Draft, LinkRow
from hrnplatform.model.words import counted


def is_listed_both_ways(links: list[LinkRow]) -> bool:
    """Whether every link has a twin that runs the other way."""
    pairs = [(x.a, x.b) for x in links]
    return any(a != b for a, b in pairs) and sorted(pairs) == sorted((b, a) for a, b in pairs)


def fold_directions(draft: Draft, links: list[LinkRow]) -> list[LinkRow]:
    """One link for each pair of opposite ones, with the greater length and cost. Parallel links stay."""
    waiting: dict[tuple[str, str], list[LinkRow]] = defaultdict(list)
    kept, unequal = [], 0
    for link in links:
        twins = waiting[link.b, link.a]
        if not twins or link.a == link.b:
            waiting[link.a, link.b].append(link)
            kept.append(link)
            continue
        twin = twins.pop(next((k for k, x in enumerate(twins[:50]) if x.length == link.length), 0))
        unequal += (twin.length, twin.cost) != (link.length, link.cost)
        twin.length, twin.cost = _greater(twin.length, link.length), _greater(twin.cost, link.cost)
        twin.properties = link.properties | twin.properties
    if folded := len(links) - len(kept):
        detail = (
            f" In {unequal:,} the directions differ, and the greater length and cost count."
            if unequal
            else ""
        )
        draft.note(f"read {counted(folded, 'pair')} of opposite one-way links as one link each.{detail}")
    return kept


def _greater(first: float | None, second: float | None) -> float | None:
    given = [value for value in (first, second) if value is not None]
    # A bad value must survive, to be reported.
    return next((value for value in given if not value >= 0), max(given, default=None))
