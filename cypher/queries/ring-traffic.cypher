// The total demand between each pair of local groups, the largest first.
// :param design => "germany50"
// :param limit => 20
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
MATCH (d)-[:HAS_GROUP]->(one:Local)-[:MEMBER]->(a:Site)
WITH DISTINCT d, one, a
MATCH (a)-[demand:DEMAND]->(b)
// Written so that the far end's group is found from that site, and not by trying every group.
WITH one, demand, [(b)<-[:MEMBER]-(g:Local)<-[:HAS_GROUP]-(owner) WHERE owner = d | g][0] AS other
WHERE one <> other
WITH demand, CASE WHEN one.number < other.number THEN [one.name, other.name] ELSE [other.name, one.name] END AS pair
RETURN pair[0] AS group, pair[1] AS other, count(demand) AS demands, sum(demand.volume) AS volume
ORDER BY volume DESC, group, other
LIMIT toInteger($limit)
