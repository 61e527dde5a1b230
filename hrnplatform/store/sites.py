"""A network's site nodes. One node stands for a site in every version and every design.

`HAS_SITE` reaches the current sites. A removed site stays, behind `HAD_SITE` and with no links or
demands, for as long as a design or anything else points at it.
"""

from collections.abc import Iterable, Mapping

from hrnplatform.store.drawing import Properties
from hrnplatform.store.writer import Elements, Writer


def elements(writer: Writer) -> Elements:
    """The element id of each site, current or removed."""
    return Elements(
        writer,
        """
        MATCH (:_Hrn {hrn_key: $key})-[r:HAS_SITE|HAD_SITE]->(x) WHERE x.id IS :: STRING NOT NULL
        WITH x, x.id AS name ORDER BY type(r)
        """,
    )


def stage(writer: Writer, sites: Mapping[str, Properties]) -> Elements:
    """New nodes out of sight. The writer must have no other loose sites."""
    writer.each(
        "CREATE (s:_Hrn:_HrnLoose) SET s = row, s.hrn_network = $network", sites.values(), staged=True
    )
    return Elements(
        writer, "MATCH (x:_HrnLoose {hrn_network: $network}) WHERE x.id IS NOT NULL WITH x, x.id AS name"
    )


def publish(writer: Writer, nodes: Iterable[str], current: bool) -> None:
    """Attach staged nodes to the network, or move its own between current and removed."""
    writer.each(
        f"""
        MATCH (s) WHERE elementId(s) = row
        MATCH (n:_Hrn {{hrn_key: $key}})
        SET s:_Hrn:Site, s.hrn_network = $network REMOVE s:_HrnLoose:Hub:Access:Core
        FOREACH (r IN [(s)<-[r:HAS_SITE|HAD_SITE]-(:_Hrn) | r] | DELETE r)
        CREATE (n)-[:{"HAS_SITE" if current else "HAD_SITE"}]->(s)
        """,
        nodes,
    )


def provide(writer: Writer, wanted: Mapping[str, Properties]) -> Elements:
    """Element ids for these sites. Those that the graph lacks are added as removed sites."""
    held = elements(writer)
    writer.each(
        """
        MATCH (n:_Hrn {hrn_key: $key})
        CREATE (n)-[:HAD_SITE]->(s:_Hrn:Site) SET s = row, s.hrn_network = $network
        """,
        [properties for id, properties in wanted.items() if id not in held],
    )
    return elements(writer)


def retire_strays(writer: Writer) -> None:
    """A site whose HAS_SITE a user deleted counts as removed, and a removed site has no links."""
    strays = writer.run(
        """
        MATCH (s:Site:_Hrn {hrn_network: $network})
        WHERE NOT EXISTS { (s)<-[:HAS_SITE|HAD_SITE]-(:_Hrn) } RETURN elementId(s)
        """
    )
    publish(writer, (row[0] for row in strays), current=False)
    writer.drain(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:HAD_SITE]->(:_Hrn)-[r:LINK|DEMAND|CONNECTS]-(:_Hrn)
        WITH DISTINCT r LIMIT $most DELETE r RETURN count(*)
        """
    )


def prune(writer: Writer) -> None:
    """Delete the removed sites that nothing points at any more."""
    writer.run(
        "MATCH (:_Hrn {hrn_key: $key})-[:HAD_SITE]->(s:_Hrn) WHERE COUNT { (s)--() } = 1 DETACH DELETE s"
    )
