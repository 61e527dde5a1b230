"""Makes the graph show a drawing: in place if little changes, and otherwise on new nodes."""

from collections import defaultdict
from collections.abc import Collection

from hrnplatform.store import sites
from hrnplatform.store.difference import Difference, difference
from hrnplatform.store.drawing import Drawing, DrawnLink
from hrnplatform.store.writer import ENDS, Elements, Writer, edited_meanwhile, in_batches

MOST_IN_PLACE = 50_000
"""Changes that one transaction holds with ease."""

_NOT_COPIED = ["HAS_SITE", "HAD_SITE", "LINK", "DEMAND", "CONNECTS"]
_OLD_SITES = """
MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE|HAD_SITE]->(s:_Hrn {hrn_network: $network})
WHERE s.id IS :: STRING NOT NULL WITH DISTINCT s
"""
_TO_COPY = """
MATCH (s)-[r]-(other)
WHERE NOT (type(r) IN $skipped AND (other:_Hrn OR EXISTS { (other)<-[:HAS_SITE]-(:_Hrn) }))
"""


def push(writer: Writer, old: Drawing, new: Drawing) -> None:
    """Leaves the last transaction open. Until that commits, the graph shows `old`."""
    sites.retire_strays(writer)
    changes = difference(old, new)
    if old.sites and not old.problems and changes.size <= MOST_IN_PLACE:
        _push_in_place(writer, old, new, changes)
    else:
        _push_afresh(writer, new)


def _push_in_place(writer: Writer, old: Drawing, new: Drawing, changes: Difference) -> None:
    """All in one transaction."""
    at = sites.provide(writer, {id: new.sites[id] for id in changes.sites.added})
    links = _link_elements(writer, old, [*changes.links.removed, *changes.links.changed])
    writer.each(
        "MATCH ()-[l]->() WHERE elementId(l) = row DELETE l",
        (links[id] for id in changes.links.removed),
    )
    writer.each(
        "MATCH ()-[l]->() WHERE elementId(l) = row[0] SET l += row[1]",
        ([links[id], edit] for id, edit in changes.links.changed.items()),
    )
    writer.each(
        f"{ENDS} MATCH (a)-[d:DEMAND]-(b) DELETE d", ([at[a], at[b]] for a, b in changes.demands.removed)
    )
    writer.each(
        f"""{ENDS} MATCH (a)-[d:DEMAND]-(b)
        WITH row, collect(d) AS pair WITH row, pair[0] AS first, tail(pair) AS others
        SET first.volume = row[2] FOREACH (d IN others | DELETE d)""",
        ([at[a], at[b], volume] for (a, b), volume in changes.demands.changed.items()),
    )
    # A node that a user attached to the network as a site becomes ours.
    writer.run("MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE]->(s:!_Hrn|!Site) SET s:_Hrn:Site")
    writer.each(
        "MATCH (s) WHERE elementId(s) = row[0] SET s += row[1]",
        ([at[id], edit] for id, edit in changes.sites.changed.items()),
    )
    writer.each(
        "MATCH (s) WHERE elementId(s) = row[0] SET s = row[1]",
        ([at[id], new.sites[id]] for id in changes.sites.added),
    )
    _add_relationships(writer, new, changes, at, staged=False)
    sites.publish(writer, (at[id] for id in changes.sites.added), current=True)
    sites.publish(writer, (at[id] for id in changes.sites.removed), current=False)


def _link_elements(writer: Writer, old: Drawing, ids: Collection[str]) -> dict[str, str]:
    """A link that was drawn in Cypher may have no id yet, so links are told apart by all that they hold."""

    def content(link: DrawnLink) -> str:
        return repr((link.a, link.b, sorted(link.properties.items())))

    held = defaultdict(list)
    for element, *link in writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:HAS_SITE]->(a) WHERE a.id IN $starts
        MATCH (a)-[l:LINK]->(b) WHERE EXISTS { (b)<-[:HAS_SITE]-(n) }
        RETURN DISTINCT elementId(l), a.id, b.id, properties(l)
        """,
        starts=list({old.links[id].a for id in ids}),
    ):
        held[content(DrawnLink(*link))].append(element)
    try:
        return {id: held[content(old.links[id])].pop() for id in ids}
    except IndexError:
        raise edited_meanwhile(writer) from None


def _push_afresh(writer: Writer, new: Drawing) -> None:
    """Each old node hands its place in designs, and whatever else points at it, to its successor."""
    before = writer.run(f"{_OLD_SITES} RETURN s.id, properties(s)")
    retired = {id: site for id, site in before if id not in new.sites}
    everything = difference(Drawing(), new)
    writer.expect(f"Storing {writer.network}", everything.size + len(retired))
    at = sites.stage(writer, new.sites | retired)
    _add_relationships(writer, new, everything, at, staged=True)
    _copy_relationships(writer, at)
    # Looked up while they are the only loose sites. There is no commit from here on.
    current, removed = [at[id] for id in new.sites], [at[id] for id in retired]
    writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[r:HAS_SITE|HAD_SITE]->(s) DELETE r
        WITH DISTINCT s WHERE s:_Hrn AND s.hrn_network = $network
        SET s:_HrnLoose REMOVE s:Site:Hub:Access:Core
        """
    )
    sites.publish(writer, current, current=True)
    sites.publish(writer, removed, current=False)


def _add_relationships(writer: Writer, new: Drawing, changes: Difference, at: Elements, staged: bool) -> None:
    links = ([at[a], at[b], own] for a, b, own in map(new.links.__getitem__, changes.links.added))
    writer.each(f"{ENDS} CREATE (a)-[l:LINK]->(b) SET l = row[2]", links, staged)
    demands = ([at[a], at[b], new.demands[a][b]] for a, b in changes.demands.added)
    writer.each(f"{ENDS} CREATE (a)-[:DEMAND {{volume: row[2]}}]->(b)", demands, staged)


def _copy_relationships(writer: Writer, successor: Elements) -> None:
    """Our own links and demands are new already. Those to other people's nodes are theirs, and are kept."""
    counts = writer.run(f"{_OLD_SITES} {_TO_COPY} RETURN s.id, count(r)", skipped=_NOT_COPIED)
    for ids in in_batches(counts):
        _copy_batch(writer, ids, successor)


def _copy_batch(writer: Writer, ids: list[str], successor: Elements) -> None:
    """In one transaction, since the other end of a relationship may have no name but its element id."""
    old = dict(map(tuple, writer.run(f"{_OLD_SITES} RETURN elementId(s), s.id")))
    found = writer.run(
        f"""{_OLD_SITES} WHERE s.id IN $ids {_TO_COPY}
        RETURN DISTINCT elementId(r), elementId(s), elementId(startNode(r)), elementId(endNode(r)),
               type(r), properties(r)""",
        ids=ids,
        skipped=_NOT_COPIED,
    )
    writer.each(
        f"{ENDS} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]",
        (
            [*(successor[old[end]] if end in old else end for end in (a, b)), kind, own]
            for _, site, a, b, kind, own in found
            # One that joins two sites is found from both, and copied from its start.
            if site == a or a not in old
        ),
    )
    writer.commit()
