// The rings that a duct carries, with the link of each that runs through it.
// :param design => "germany50"
// :param duct => "L1"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(g)-[:HAS_LINK]->(l)
WHERE $duct IN l.over
RETURN g.name AS group, g.level AS level, l.a AS a, l.b AS b, coalesce(l.load, g.load) AS load
ORDER BY level, g.number, l.position
