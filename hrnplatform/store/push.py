"""Makes the graph show a drawing: in place if little changes, and otherwise on new nodes."""

from collections.abc import Mapping

from hrnplatform.store import sites
from hrnplatform.store.difference import Difference, difference
from hrnplatform.store.drawing import Drawing
from hrnplatform.store.writer import ENDS, Writer

MOST_IN_PLACE = 50_000
"""Changes that one transaction holds with ease."""

_NOT_COPIED = ["HAS_SITE", "HAD_SITE", "LINK", "DEMAND", "CONNECTS"]


def push(writer: Writer, old: Drawing, new: Drawing) -> None:
    """Leaves the last transaction open. Until that commits, the graph shows `old`."""
    sites.retire_strays(writer)
    changes = difference(old, new)
    if old.sites and not old.problems and changes.size <= MOST_IN_PLACE:
        _push_in_place(writer, old, new, changes)
    else:
        _push_afresh(writer, new)


def _push_in_place(writer: Writer, old: Drawing, new: Drawing, changes: Difference) -> None:
    at = sites.elements(writer) | old.site_elements
    at |= sites.stage(writer, {id: {} for id in changes.sites.added if id not in at})
    writer.each(
        "MATCH ()-[l]->() WHERE elementId(l) = row DELETE l",
        (old.link_elements[id] for id in changes.links.removed),
    )
    writer.each(
        "MATCH ()-[l]->() WHERE elementId(l) = row[0] SET l += row[1]",
        ([old.link_elements[id], edit] for id, edit in changes.links.changed.items()),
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


def _push_afresh(writer: Writer, new: Drawing) -> None:
    """Each old node hands its place in designs, and whatever else points at it, to its successor."""
    before = writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE|HAD_SITE]->(s:_Hrn {hrn_network: $network})
        WHERE s.id IS :: STRING NOT NULL
        RETURN elementId(s) AS element, s.id AS id, properties(s) AS site
        """
    )
    retired = {id: site for _, id, site in before if id not in new.sites}
    everything = difference(Drawing(), new)
    writer.expect(f"Storing {writer.network}", everything.size + len(retired))
    at = sites.stage(writer, new.sites | retired)
    _add_relationships(writer, new, everything, at, staged=True)
    _copy_relationships(writer, {element: at[id] for element, id, _ in before})
    writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[r:HAS_SITE|HAD_SITE]->(s) DELETE r
        WITH DISTINCT s WHERE s:_Hrn AND s.hrn_network = $network
        SET s:_HrnLoose REMOVE s:Site:Hub:Access:Core
        """
    )
    sites.publish(writer, (at[id] for id in new.sites), current=True)
    sites.publish(writer, (at[id] for id in retired), current=False)


def _add_relationships(
    writer: Writer, new: Drawing, changes: Difference, at: Mapping[str, str], staged: bool
) -> None:
    links = ([at[a], at[b], own] for a, b, own in map(new.links.__getitem__, changes.links.added))
    writer.each(f"{ENDS} CREATE (a)-[l:LINK]->(b) SET l = row[2]", links, staged)
    demands = ([at[a], at[b], new.demands[a][b]] for a, b in changes.demands.added)
    writer.each(f"{ENDS} CREATE (a)-[:DEMAND {{volume: row[2]}}]->(b)", demands, staged)


def _copy_relationships(writer: Writer, successor: Mapping[str, str]) -> None:
    """Our own links and demands are new already. Those to other people's nodes are theirs, and are kept."""
    found = writer.each(
        """
        MATCH (s)-[r]-(other) WHERE elementId(s) = row
          AND NOT (type(r) IN $skipped AND (other:_Hrn OR EXISTS { (other)<-[:HAS_SITE]-(:_Hrn) }))
        RETURN DISTINCT elementId(r), elementId(startNode(r)), elementId(endNode(r)), type(r), properties(r)
        """,
        successor,
        skipped=_NOT_COPIED,
    )
    rows = {r: [successor.get(a, a), successor.get(b, b), kind, own] for r, a, b, kind, own in found}
    writer.each(f"{ENDS} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]", rows.values(), staged=True)
