"""The accepted design as the sites show it: their labels, and the CONNECTS relationships between them."""

from hrnplatform.store.writer import ENDS, Writer


def choose(writer: Writer, design_key: str | None) -> None:
    """Make a design the accepted one, or none. The caller commits it all at once."""
    # Reads see others' commits at any time, so the network's node is locked first, by a write.
    writer.run("MATCH (n:_Hrn {hrn_key: $key}) SET n.version = n.version")
    writer.run("MATCH (:_Hrn {hrn_key: $key})-[r:ACCEPTED]->() DELETE r")
    writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:HAS_DESIGN]->(d:_Hrn {hrn_key: $design})
        CREATE (n)-[:ACCEPTED]->(d) SET d.accepted_at = datetime.realtime()
        """,
        design=design_key,
    )
    write(writer)


def write(writer: Writer) -> None:
    """Replace the old labels and links. A site that the accepted design does not know gets none."""
    writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE|HAD_SITE]->(s:_Hrn) REMOVE s:Hub:Access:Core
        WITH s MATCH (s)-[c:CONNECTS]->(:_Hrn) DELETE c
        """
    )
    members = writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:ACCEPTED]->()-[:HAS_GROUP]->(g)-[m:MEMBER]->(s:Site)
        WHERE EXISTS { (s)<-[:HAS_SITE]-(:_Hrn) }
        WITH s, max(m.hub) AS hub, max(g:Backbone AND g.level = 1) AS core
        SET s:$(CASE WHEN core THEN ['Hub', 'Core'] WHEN hub THEN ['Hub'] ELSE ['Access'] END)
        RETURN s.id, elementId(s)
        """
    )
    at = {row[0]: row[1] for row in members}
    links = writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:ACCEPTED]->(d)-[:HAS_GROUP]->(g)-[:HAS_LINK]->(l)
        RETURN l.a, l.b, l {.over, .length, .load, design: d.name, group: g.name, level: g.level}
        """
    )
    writer.each(
        f"{ENDS} CREATE (a)-[c:CONNECTS]->(b) SET c = row[2]",
        ([at[a], at[b], link] for a, b, link in links if a in at and b in at),
    )
