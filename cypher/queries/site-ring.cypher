// A site's ring and hub, and the groups above that it belongs to.
// :param design => "germany50"
// :param site => "Ulm"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(g)-[m:MEMBER]->(:Site {id: $site})
RETURN g.level AS level, g.name AS group, m.hub AS is_hub, g.hubs AS hubs, g.sites AS sites
ORDER BY level DESC
