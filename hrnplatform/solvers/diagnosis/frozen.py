"""Frozen parts of an earlier design that today's network or options rule out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Group
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import parts_of
from hrnplatform.model.validity import check_ducts
from hrnplatform.model.words import counted, limit, listed, rounded_up
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.tolerance import LIMIT_SLACK


def broken(problem: Problem) -> str | None:
    if problem.change is None or not problem.change.frozen:
        return None
    before, frozen = problem.change.before, problem.change.frozen
    for name, group in zip(before.names, before.groups, strict=True):
        height = before.height(group)
        for held, part in _frozen_parts(group, {site for site in group.sites if (height, site) in frozen}):
            if fault := next(_faults(problem, held, part, height), None):
                whole = len(held) == len(group.sites)
                what = f"{name} is" if whole else f"{listed(held)} of {name} {'are' if held[1:] else 'is'}"
                return f"{what} frozen, but {fault[0]}. Leave it out of --freeze{fault[1]}."
    return None


def _frozen_parts(group: Group, frozen: set[str]) -> Iterator[tuple[list[str], Group]]:
    """Frozen links that touch stay in one group. Each such part comes with its frozen sites."""
    links = [x for x in group.links if x.a in frozen or x.b in frozen]
    for members in parts_of((site for site in group.sites if site in frozen), ((x.a, x.b) for x in links)):
        sites = tuple(site for site in group.sites if site in members)
        part = replace(group, sites=sites, links=tuple(x for x in links if x.a in members))
        yield [site for site in sites if site in frozen], part


def _faults(problem: Problem, held: list[str], part: Group, height: int) -> Iterator[tuple[str, str]]:
    """Each cause, with another way out. A later check may rely on the earlier ones."""
    if gone := [site for site in part.sites if site not in problem.network.index]:
        yield f"it needs {listed(gone)}, which the network no longer has", ""
    try:
        check_ducts(problem, part)
    except InvalidDesignError as error:
        yield str(error), ""
    size, sizes = len(part.sites), Sizes.of(problem)
    name, most = ("backbone", sizes.max_backbone_size) if height else ("ring", sizes.max_ring_size)
    if size > most:
        yield (
            f"that holds {size} sites together, above the limit of {most}",
            f", or raise --max-{name}-size to {size}",
        )
    if height:
        return
    if len(held) == size < problem.min_size:
        cause = f"it has {counted(size, 'site')}, below the least of {problem.min_size}"
        yield cause, f", or lower --min-ring-size to {size}"
    access = [site for site in held if site not in part.hubs]
    if not sizes.one_group and (barred := [site for site in access if site in problem.options.hub]):
        yield f"--hub names {listed(barred)}, which it keeps from being a hub", ""
    for what, option, value, room in (
        ("length", "--max-ring-length", _length(problem, part), problem.max_ring_length),
        ("load", "--ring-capacity", _load(problem, part, access), problem.ring_capacity),
    ):
        if value > room * LIMIT_SLACK:
            cause = f"that makes a {what} of {rounded_up(value)}, above the limit of {limit(room)}"
            yield cause, f", or raise {option} to at least {rounded_up(value)}"


def _length(problem: Problem, part: Group) -> float:
    """Of the frozen links alone, which the group keeps whatever else it builds."""
    network = problem.network
    lines = [(network.index[x.a], network.index[x.b]) for x in part.links if not x.over]
    straight = network.distances(*np.array(lines, int).reshape(-1, 2).T).sum()
    return float(straight) + sum(network.link_by_id[id].length for x in part.links for id in x.over)


def _load(problem: Problem, part: Group, access: list[str]) -> float:
    """The demand among the part's sites, and all demand of those that cannot be hubs."""
    index, (a, b, volume) = problem.network.index, problem.network.demand_arrays
    inside, crossing = np.zeros((2, len(index)), bool)
    inside[[index[site] for site in part.sites]] = crossing[[index[site] for site in access]] = True
    return float(volume[inside[a] & inside[b] | crossing[a] | crossing[b]].sum())
