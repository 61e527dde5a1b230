"""The rules that a design's structure must follow. Limits on loads and lengths are in `cost`."""

from collections import Counter

from hrnplatform.model.change import moved_sites
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Group, GroupLink, Layout, around
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import bridge_pairs, parts_of, topology
from hrnplatform.model.words import counted


def check_structure(problem: Problem, layout: Layout) -> None:
    """Raise InvalidDesignError, naming the first rule that the layout breaks."""
    _check_hierarchy(problem, layout)
    for name, group in zip(layout.names, layout.groups, strict=True):
        try:
            _check_members(problem, group, local=group.level == layout.depth)
            check_shape(problem, group)
            check_ducts(problem, group)
        except InvalidDesignError as error:
            raise InvalidDesignError(f"{name}: {error}") from None
    _check_change(problem, layout)


def entered(network: Network, link: GroupLink) -> list[str]:
    """The sites that a link enters on its way from `a`, ending with `b`."""
    at, sites = link.a, []
    for id in link.over:
        duct = network.link_by_id.get(id)
        if duct is None or at not in (duct.a, duct.b):
            cause = "is not in the network" if duct is None else f"does not touch {at}"
            raise InvalidDesignError(f"link {link.a}–{link.b} runs over {id}, which {cause}")
        at = duct.b if at == duct.a else duct.a
        sites.append(at)
    if link.over and at != link.b:
        raise InvalidDesignError(f"the route of link {link.a}–{link.b} ends at {at}")
    return sites or [link.b]


def _check_hierarchy(problem: Problem, layout: Layout) -> None:
    options = problem.options
    if sum(g.level == 1 for g in layout.groups) != 1 or any(g.level < 1 for g in layout.groups):
        raise InvalidDesignError("there must be exactly one group at the top, with level 1")
    if layout.depth > options.levels:
        raise InvalidDesignError(f"{layout.depth} levels, but at most {options.levels} are allowed")
    if options.rings not in (None, len(layout.local)):
        raise InvalidDesignError(f"{len(layout.local)} local groups, not {options.rings}")
    due = Counter(problem.network.index.keys())
    for level in range(layout.depth, 0, -1):
        groups = [g for g in layout.groups if g.level == level]
        found = Counter(site for g in groups for site in g.sites)
        if missing := due - found:
            raise InvalidDesignError(f"{next(iter(missing))} is in no group of level {level}")
        if extra := found - due:
            site = next(iter(extra))
            cause = "appears twice" if site in due else "does not belong"
            raise InvalidDesignError(f"{site} {cause} at level {level}")
        due = Counter(hub for g in groups for hub in g.hubs)
    if layout.depth > 1 and (absent := set(options.hub) - {h for g in layout.local for h in g.hubs}):
        raise InvalidDesignError(f"{min(absent)} must be a hub")


def _check_members(problem: Problem, group: Group, local: bool) -> None:
    kind = problem.options.local if local else problem.options.backbone
    if group.kind != kind:
        raise InvalidDesignError(f"its kind is {group.kind}, not {kind}")
    least, most = (problem.min_size, problem.max_size) if local else (2, problem.max_backbone_size)
    if not least <= len(group.sites) <= most:
        raise InvalidDesignError(f"it has {len(group.sites)} sites, outside {least} to {most}")
    hubs = 0 if group.level == 1 else problem.hubs_per_group
    if not len(group.hubs) == len(set(group.hubs) & set(group.sites)) == hubs:
        raise InvalidDesignError(
            f"it needs {counted(hubs, 'hub')} among its sites, but has {list(group.hubs)}"
        )


def check_shape(problem: Problem, group: Group) -> None:
    pairs, members = [(x.a, x.b) for x in group.links], set(group.sites)
    if group.kind == "ring":
        if pairs != around(group.sites):
            raise InvalidDesignError("its links must follow its sites in order, and close")
        return
    if stray := [(a, b) for a, b in pairs if a == b or not {a, b} <= members]:
        raise InvalidDesignError("link {}–{} does not join two of its sites".format(*stray[0]))
    if len(parts_of(members, pairs)) > 1:
        raise InvalidDesignError("its links do not connect its sites")
    if group.kind == "2ec" and (bridges := bridge_pairs(pairs)):
        raise InvalidDesignError("it falls apart without link {}–{}".format(*min(map(sorted, bridges))))
    may_double = group.kind == "2ec" and (problem.options.links != "any" or len(members) == 2)
    if not may_double and len(set(map(frozenset, pairs))) < len(pairs):
        raise InvalidDesignError("it links the same pair twice")


def check_ducts(problem: Problem, group: Group) -> None:
    mode, diversity, network = problem.options.links, problem.options.diversity, problem.network
    for x in group.links:
        if (mode == "any") == bool(x.over) or (mode == "given" and len(x.over) > 1):
            raise InvalidDesignError(f"link {x.a}–{x.b} runs over {len(x.over)} ducts, with --links {mode}")
    if mode == "any":
        return
    visits = Counter(site for link in group.links for site in entered(network, link))
    if mode == "routed" and diversity == "none":
        return
    twice = {id for id, uses in Counter(id for x in group.links for id in x.over).items() if uses > 1}
    if twice and mode == "routed":
        twice -= topology(network).bridges
    if twice:
        raise InvalidDesignError(f"it uses duct {min(twice)} twice")
    if mode == "routed" and diversity == "site":
        twice = {site for site, count in visits.items() if count > 1} - topology(network).cut_sites
        if twice:
            raise InvalidDesignError(f"it passes {min(twice)} twice")


def _check_change(problem: Problem, layout: Layout) -> None:
    change = problem.change
    if change is None:
        return
    if disturbed := change.disturbed(layout):
        raise InvalidDesignError(f"{disturbed[0][1]} is frozen, but its links or its role change")
    if change.max_moves is not None and (moves := len(moved_sites(change.before, layout))) > change.max_moves:
        raise InvalidDesignError(f"{moves} sites change ring, but at most {change.max_moves} may")
