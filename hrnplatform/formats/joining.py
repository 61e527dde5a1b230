"""From drafts to a checked network."""

from collections import Counter
from collections.abc import Iterable, Sequence

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow, SiteRow
from hrnplatform.formats.tables.vocabulary import is_placeholder
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.network import Network
from hrnplatform.model.words import counted, some


def build(draft: Draft, name: str, remedies: bool = False) -> Network:
    """The network, or an InputError with the draft's problems and those of its values. Adds to its notes.

    With `remedies` the problems name the flags of an import that would get past them.
    """
    builder = NetworkBuilder(name, draft.metric)
    builder.problems, builder.notes = draft.problems, draft.notes
    if remedies:
        builder.unknown_remedy = "; add the site, or set --skip-unknown"
        builder.unplaced_remedy = "; add it, or set --skip-unplaced"
    for s in draft.sites:
        builder.add_site(
            s.id,
            x=s.x,
            y=s.y,
            lat=s.lat,
            lon=s.lon,
            hub_cost=s.hub_cost,
            properties=s.properties,
            where=s.where,
        )
    for x in draft.links:
        builder.add_link(
            x.a,
            x.b,
            id=x.id,
            length=x.length,
            cost=x.cost,
            properties=x.properties,
            shape=x.shape,
            where=x.where,
        )
    for demand in draft.demands:
        builder.add_demand(*demand)
    return builder.build()


def merge(drafts: list[Draft]) -> Draft:
    """One draft from several. Files may describe the same site, as long as they do not disagree."""
    whole = Draft(drafts[0].label, drafts[0].name)
    known: dict[str, SiteRow] = {}
    # A file of demands may list the sites again, but the network's own file has the say.
    for draft in sorted(drafts, key=lambda draft: bool(draft.demands) and not draft.links):
        for part in "links", "lines", "demands", "unitless", "problems", "notes":
            getattr(whole, part).extend(getattr(draft, part))
        whole.metric, whole.drawn_in = whole.metric or draft.metric, whole.drawn_in or draft.drawn_in
        whole.estimates |= draft.estimates
        whole.headings |= draft.headings
        whole.layers |= draft.layers
        whole.sites += [site for site in draft.sites if site.id not in known]
        if clashes := [
            (s, known[s.id]) for s in draft.sites if s.id in known and not _absorb(known[s.id], s)
        ]:
            _report_clashes(clashes, draft, whole)
        known |= {site.id: site for site in draft.sites if site.id not in known}
    units = {unit: table for draft in drafts if draft.demands for unit, table in draft.volume_units.items()}
    if len(units) > 1:
        (first, other), (second, table), *_ = units.items()
        whole.problem(
            table, f"its volumes are in {second}, but those of {other} in {first}; give them all in one"
        )
    if len(giving := [draft.label for draft in drafts if draft.demands]) > 1:
        whole.notes.append(
            f"The demands of {some(giving)} add up. To use those of one file, give it with --demands."
        )
    return whole


def _absorb(first: SiteRow, again: SiteRow) -> bool:
    """Fills the gaps of the first mention, and says whether the two agree."""
    if first.position is None:
        first.x, first.y, first.lat, first.lon = again.x, again.y, again.lat, again.lon
    if first.hub_cost is None:
        first.hub_cost = again.hub_cost
    first.properties, first.aliases = again.properties | first.properties, first.aliases + again.aliases
    return again.position in (None, first.position) and again.hub_cost in (None, first.hub_cost)


def _report_clashes(clashes: list[tuple[SiteRow, SiteRow]], draft: Draft, whole: Draft) -> None:
    if draft.demands and not draft.links:
        whole.notes.append(
            f"{draft.label}: left out its other positions for {counted(len(clashes), 'site')}."
        )
        return
    for site, first in clashes:
        whole.problem(site.where, f"site id {site.id!r} is repeated, with other values than in {first.where}")


def namesakes(sites: Iterable[SiteRow]) -> dict[str, list[SiteRow]]:
    """The sites that share each repeated name."""
    shared: dict[str, list[SiteRow]] = {}
    for site in sites:
        if site.shared_name:
            shared.setdefault(site.shared_name, []).append(site)
    return shared


def refuse_shared_names(draft: Draft) -> None:
    """A line shows which site of a name it means, but a row does not, unless the rows use our numbers too."""
    if not (shared := namesakes(draft.sites)):
        return
    rows: list[LinkRow | DemandRow] = [*draft.links, *draft.demands]
    used = {end: row.where for row in reversed(rows) for end in (row.a, row.b)}
    for name, sites in shared.items():
        if name in used and not any(site.id in used for site in sites if site.id != name):
            places = some((site.where for site in sites), 3)
            cause = f"{name!r} is the name of {len(sites):,} sites ({places}); give each its own"
            draft.problem(used[name], cause)


def resolve_aliases(draft: Draft, sites: Iterable[SiteRow]) -> None:
    """A link or a demand may name a site by another name of its, if no second site has that name."""
    owners: dict[str, set[str]] = {}
    ids = set()
    for site in sites:
        ids.add(site.id)
        for alias in site.aliases:
            owners.setdefault(alias, set()).add(site.id)
    means = {alias: min(owner) for alias, owner in owners.items() if len(owner) == 1 and alias not in ids}
    links = [*draft.links, *(line.link for line in draft.lines)]
    rows: list[LinkRow | DemandRow] = [*links, *draft.demands]
    used = next((end for row in rows for end in (row.a, row.b) if end in means), None)
    if used is None:
        return
    draft.lines = [
        line._replace(by_key=tuple(means[end] for end in (line.link.a, line.link.b) if end in means))
        for line in draft.lines
    ]
    for link in links:
        link.a, link.b = means.get(link.a, link.a), means.get(link.b, link.b)
    draft.demands = [d._replace(a=means.get(d.a, d.a), b=means.get(d.b, d.b)) for d in draft.demands]
    draft.notes.append(f"Matched sites by their other names or ids too, as {used!r} for {means[used]!r}.")


def imply_sites(draft: Draft) -> None:
    """With no sites listed, they are those that the links name, or failing links the demands."""
    rows: Sequence[LinkRow | DemandRow] = draft.links or draft.demands
    named: dict[str, str] = {}
    for row in rows:
        named.setdefault(row.a, row.where)
        named.setdefault(row.b, row.where)
    if not named:
        return
    draft.sites = [SiteRow(id, where=where) for id, where in named.items()]
    draft.notes.append(
        f"No file lists sites, so they are those that the {'links' if draft.links else 'demands'} name."
    )
    times = Counter(end for row in rows for end in (row.a, row.b))
    for id in (id for id in named if times[id] > 1 and is_placeholder(id)):
        draft.notes.append(
            f"Took all {times[id]:,} ends called {id!r} for one site, first in {named[id]}. "
            "If they are several places, give each its own name."
        )
    spellings = Counter(id.casefold() for id in named)
    if alike := [repr(id) for id in named if spellings[id.casefold()] > 1]:
        draft.notes.append(f"These differ only in case, and are separate sites: {some(alike, 6)}.")


def drop_unknown(draft: Draft) -> None:
    ids = {site.id for site in draft.sites}
    for what, rows in ("link", draft.links), ("demand", draft.demands):
        if lost := [row for row in rows if row.a not in ids or row.b not in ids]:
            listed = some((f"{row.b if row.a in ids else row.a!r} ({row.where})" for row in lost), 3)
            draft.notes.append(f"Left out {counted(len(lost), what)} to unknown sites: {listed}.")
    draft.links = [x for x in draft.links if x.a in ids and x.b in ids]
    draft.demands = [x for x in draft.demands if x.a in ids and x.b in ids]
