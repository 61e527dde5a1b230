// The largest demands between rings: those whose ends lie in different local groups.
// :param design => "germany50"
// :param limit => 20
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(one:Local)-[:MEMBER]->(a:Site)
WITH DISTINCT d, one, a
MATCH (a)-[demand:DEMAND]->(b)
// Written so that the far end's group is found from that site, and not by trying every group.
WITH one, a, b, demand, [(b)<-[:MEMBER]-(g:Local)<-[:HAS_GROUP]-(owner) WHERE owner = d | g][0] AS other
WHERE one <> other
RETURN a.id AS a, one.name AS group_of_a, b.id AS b, other.name AS group_of_b, demand.volume AS volume
ORDER BY volume DESC, a, b
LIMIT toInteger($limit)
