"""Files that list one-way links describe each duct twice. Read as two, they would pass for diverse."""

from collections import defaultdict

from hrnplatform.formats.draft import Draft, LinkRow
from hrnplatform.formats.hints import NO_HINTS
from hrnplatform.formats.tables.vocabulary import candidates
from hrnplatform.model.words import counted, some


def is_listed_both_ways(links: list[LinkRow]) -> bool:
    """Whether every link has a twin that runs the other way."""
    pairs = [(x.a, x.b) for x in links]
    return any(a != b for a, b in pairs) and sorted(pairs) == sorted((b, a) for a, b in pairs)


def fold_directions(draft: Draft, links: list[LinkRow], by_ids: bool = True) -> list[LinkRow]:
    """One link for each pair of opposite ones, with the greater length and cost. Parallel links stay.

    `by_ids` keeps apart two whose ids and lengths both differ: they are two cables.
    """
    waiting: dict[tuple[str, str], list[LinkRow]] = defaultdict(list)
    kept, unequal, apart = [], 0, []
    for link in links:
        twins = waiting[link.b, link.a]
        fits = [k for k, x in enumerate(twins[:50]) if not (by_ids and _are_two_cables(x, link))]
        if not fits or link.a == link.b:
            waiting[link.a, link.b].append(link)
            kept.append(link)
            apart += [f"{link.a}–{link.b}"] * bool(twins and link.a != link.b)
            continue
        twin = twins.pop(min(fits, key=lambda k: (twins[k].id != link.id, twins[k].length != link.length)))
        unequal += (twin.length, twin.cost) != (link.length, link.cost)
        twin.length, twin.cost = _greater(twin.length, link.length), _greater(twin.cost, link.cost)
        twin.properties = link.properties | twin.properties
    if folded := len(links) - len(kept):
        detail = (
            f" In {unequal:,} the directions differ, and the greater length and cost count."
            if unequal
            else ""
        )
        remedy = " Two cables stay two if their ids and lengths both differ." * bool(by_ids and unequal)
        draft.note(
            f"read {counted(folded, 'pair')} of opposite one-way links as one link each.{detail}{remedy}"
        )
    if apart:
        draft.note(f"read opposite links whose ids and lengths both differ as two cables: {some(apart)}.")
    return kept


def _are_two_cables(first: LinkRow, second: LinkRow) -> bool:
    pairs = (_own_id(first), _own_id(second)), (first.length, second.length)
    return all(None not in pair and pair[0] != pair[1] for pair in pairs)


def _own_id(link: LinkRow) -> object:
    """A column such as `Cable id` is kept as a property, since a cable may span several links."""
    if link.id is not None:
        return link.id
    names = list(link.properties)
    return next((link.properties[names[k]] for k in candidates(names, "cable id", NO_HINTS)), None)


def _greater(first: float | None, second: float | None) -> float | None:
    given = [value for value in (first, second) if value is not None]
    # A bad value must survive, to be reported.
    return next((value for value in given if not value >= 0), max(given, default=None))
