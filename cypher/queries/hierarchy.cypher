// The groups of a design from the top down, each with its hubs and sites.
// :param design => "germany50"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(g)
OPTIONAL MATCH (g)-[:UPLINK]->(above)
RETURN g.level AS level, g.name AS group, g.kind AS kind, above.name AS above, g.hubs AS hubs, g.sites AS sites
ORDER BY level, g.number
