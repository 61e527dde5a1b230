// The total demand between each pair of local groups, the largest first.
// :param design => "germany50"
// :param limit => 20
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
MATCH (d)-[:HAS_GROUP]->(one:Local)-[:MEMBER]->(:Site)-[demand:DEMAND]-(b:Site)
MATCH (b)<-[:MEMBER]-(other:Local)<-[:HAS_GROUP]-(d)
WHERE one.number < other.number
RETURN one.name AS group, other.name AS other, count(demand) AS demands, sum(demand.volume) AS volume
ORDER BY volume DESC, group, other
LIMIT toInteger($limit)
