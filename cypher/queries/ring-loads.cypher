// Each group's load and length, the most loaded first.
// :param design => "germany50"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(g)
RETURN g.name AS group, g.level AS level, size(g.sites) AS sites, g.length AS length, g.load AS load
ORDER BY load DESC, g.number
