"""Whether the sites can be counted out into groups, hubs and levels at all."""

from collections.abc import Iterator

from hrnplatform.model.checks import flag
from hrnplatform.model.problem import Problem
from hrnplatform.model.words import counted, listed
from hrnplatform.solvers.instance.sizes import DEEPEST, Sizes


def noun(problem: Problem) -> str:
    return "ring" if problem.options.local == "ring" else "group"


def no_partition(problem: Problem) -> str | None:
    sizes = Sizes.of(problem)
    if sizes.possible:
        return None
    changes = list(_changes(sizes))
    advice = f"Try {listed(changes, 'or')}." if changes else "More than one of these options must change."
    return f"{_cause(sizes, noun(problem))}. {advice}"


def _cause(sizes: Sizes, group: str) -> str:
    least, most, sites = sizes.min_ring_size, sizes.max_ring_size, counted(sizes.sites, "site")
    span = counted(least, "site") if least == most else f"{least} to {most} sites"
    splits, each = sizes.splits, sizes.hubs_per_group
    if not splits:
        groups = counted(sizes.rings, group) if sizes.rings else f"{group}s"
        dual = ", each with two hubs" if each > least else ""
        return f"{sites} cannot be split into {groups} of {span}{dual}"
    if sizes.levels == 1:
        return (
            f"With --levels 1 there is no backbone, but {sites} need at least {splits[0]} {group}s of {span}"
        )
    room = sizes._replace(required_hubs=0).most_groups * each
    if room:
        return (
            f"--hub names {sizes.required_hubs} sites, but {sites} in {group}s of {span} "
            f"have at most {room} hubs"
        )
    fewest, top = splits[0] * each, sizes.max_backbone_size
    hubs = f"{fewest} to {splits[-1] * each}" if len(splits) > 1 else fewest
    return (
        f"{sites} in {group}s of {span} have {hubs} hubs, which {counted(sizes.levels - 1, 'level')} "
        f"of backbone with at most {top} sites in a group cannot join"
    )


def _changes(sizes: Sizes) -> Iterator[str]:
    """For each option, the nearest value that is enough on its own."""
    n, rings = sizes.sites, sizes.rings
    tries = {
        "rings": sorted(range(1, n + 1), key=lambda count: abs(count - rings)) if rings else (),
        "max_backbone_size": range(sizes.max_backbone_size + 1, n + 1),
        "levels": range(sizes.levels + 1, DEEPEST if sizes.hubs_per_group == 1 else 3),
        "max_ring_size": range(sizes.max_ring_size + 1, n + 1),
        "min_ring_size": range(min(sizes.min_ring_size - 1, n), 0, -1),
    }
    for name, values in tries.items():
        if value := next((v for v in values if sizes._replace(**{name: v}).possible), None):
            yield f"{flag(name)} {value}"
    if sizes._replace(hubs_per_group=1).possible:
        yield "--homing single"
    if sizes._replace(required_hubs=0).possible:
        yield "fewer --hub sites"
