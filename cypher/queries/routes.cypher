// The routes of a mesh that start at, end at or pass a site, the largest first.
// :param design => "germany50"
// :param site => "Ulm"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_ROUTE]->(r)
WHERE $site IN r.path
RETURN r.a AS a, r.b AS b, r.volume AS volume, r.path AS path
ORDER BY volume DESC, a, b
