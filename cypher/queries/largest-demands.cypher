// The largest demands between rings: those whose ends lie in different local groups.
// :param design => "germany50"
// :param limit => 20
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
MATCH (d)-[:HAS_GROUP]->(one:Local)-[:MEMBER]->(a:Site)-[demand:DEMAND]->(b:Site)
MATCH (b)<-[:MEMBER]-(other:Local)<-[:HAS_GROUP]-(d)
WHERE one <> other
RETURN a.id AS a, one.name AS group_of_a, b.id AS b, other.name AS group_of_b, demand.volume AS volume
ORDER BY volume DESC, a, b
LIMIT toInteger($limit)
