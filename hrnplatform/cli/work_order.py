"""The difference between two designs, as a list of jobs in the order that keeps traffic flowing."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hrnplatform.cli.terminal import table
from hrnplatform.model.words import counted, figure

if TYPE_CHECKING:
    from hrnplatform.analysis.difference import Difference, LinkChange


_MOST_DEMANDS = 20
"""A small change to a mesh can move thousands of demands, which would bury the other jobs."""


def work_order(difference: "Difference") -> str:
    """What is new comes first, and what goes comes last."""
    before, after = difference.before, difference.after
    lines = [f"Work order from {before.name or 'the earlier design'} to {after.name or 'the new design'}"]
    if before.cost is not None and after.cost is not None:
        lines.append(_costs(difference))
    if difference.empty:
        return "\n".join([*lines, "Nothing to do: both have the same groups, hubs and links."])
    reroutes = [(new.group, _ends(new), _route(old), _route(new)) for old, new in difference.rerouted]
    jobs = [
        _job("Add {}", "site", ("Site", "Into"), difference.added_sites),
        _job("Open {}", "hub", ("Site", "For"), difference.hubs_opened),
        _links("Build", "Group", difference.built),
        _job("Re-route {}", "link", ("Group", "Link", "Was over", "Now over"), reroutes),
        _job("Move {}", "site", ("Site", "From old", "To new"), difference.moved),
        _job("Re-route {}", "demand", ("Between", "And"), difference.rerouted_demands, most=_MOST_DEMANDS),
        _links("Remove", "Old group", difference.removed),
        _job("Close {}", "hub", ("Site", "Of old"), difference.hubs_closed),
        _job("Retire {}", "site", ("Site", "From old"), difference.removed_sites),
    ]
    return "\n".join([*lines, *(f"\n{k}. {job}" for k, job in enumerate(filter(None, jobs), 1))])


def _costs(difference: "Difference") -> str:
    """The charge for changes is paid once, and says nothing about which network is the cheaper."""
    old, new = difference.before.costs, difference.after.costs
    assert old is not None and new is not None
    was, now = old.total - old.change, new.total - new.change
    share = f" ({(now - was) / was:+.2%})" if was and figure(was) != figure(now) else ""
    charge = f", and {figure(new.change)} for the changes" if new.change else ""
    return f"Cost {figure(was)} → {figure(now)}{share}{charge}"


def _job(
    title: str,
    noun: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    right: Sequence[int] = (),
    most: int | None = None,
) -> str:
    if not rows:
        return ""
    heading = title.format(counted(len(rows), noun))
    more = [f"… and {len(rows) - most:,} more (see hrn diff --json)"] if most and len(rows) > most else []
    return "\n   ".join([heading, *table(header, rows[:most], right).split("\n"), *more])


def _links(verb: str, group: str, links: Sequence["LinkChange"]) -> str:
    width = 4 if any(link.over for link in links) else 3
    rows = [(link.group, _ends(link), figure(link.length), _route(link))[:width] for link in links]
    title = f"{verb} {{}}, of length {figure(sum(link.length for link in links))}"
    return _job(title, "link", (group, "Link", "Length", "Over")[:width], rows, right=[2])


def _ends(link: "LinkChange") -> str:
    return f"{link.a}–{link.b}"


def _route(link: "LinkChange") -> str:
    return ", ".join(link.over) or "a straight line"
