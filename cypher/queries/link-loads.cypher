// The links of a design, the most loaded first. Outside a mesh, a link has its group's load.
// :param design => "germany50"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(g)-[:HAS_LINK]->(l)
RETURN g.name AS group, l.a AS a, l.b AS b, l.length AS length, coalesce(l.load, g.load) AS load, l.over AS ducts
ORDER BY load DESC, g.number, l.position
