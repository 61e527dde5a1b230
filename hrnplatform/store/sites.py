"""A network's site nodes. One node stands for a site in every version and every design.

`HAS_SITE` reaches the current sites. A removed site stays, behind `HAD_SITE` and with no links or
demands, for as long as a design or anything else points at it.
"""

from collections.abc import Iterable, Mapping

from hrnplatform.store.drawing import Properties
from hrnplatform.store.writer import Writer


def elements(writer: Writer) -> dict[str, str]:
    """The element id of each site, current or removed."""
    rows = writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[r:HAS_SITE|HAD_SITE]->(s) WHERE s.id IS :: STRING NOT NULL
        RETURN s.id, elementId(s) ORDER BY type(r)
        """
    )
    return {id: element for id, element in rows}  # noqa: C416 (a record is no plain pair)


def stage(writer: Writer, sites: Mapping[str, Properties]) -> dict[str, str]:
    rows = writer.each(
        """
        CREATE (s:_Hrn:_HrnLoose) SET s = row[1], s.hrn_network = $network
        RETURN row[0] AS id, elementId(s) AS element
        """,
        ([id, properties] for id, properties in sites.items()),
        staged=True,
    )
    return {row["id"]: row["element"] for row in rows}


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


def provide(writer: Writer, wanted: Mapping[str, Properties]) -> dict[str, str]:
    """Element ids for these sites. Those that the graph has lost come back as removed sites."""
    at = elements(writer)
    made = stage(writer, {id: properties for id, properties in wanted.items() if id not in at})
    publish(writer, made.values(), current=False)
    return at | made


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
