// The accepted design as sites and links, for Neo4j Browser to draw.
// :param network => "germany50"
MATCH (n:Network&_Hrn {name: $network})
MATCH (n)-[:HAS_SITE]->(a:Site)-[link:CONNECTS]->(b:Site)
RETURN a, link, b
