// The rings between two sites, with the ducts on each side of each ring.
// :param design => "germany50"
// :param a => "Kiel"
// :param b => "Ulm"
MATCH (:Network|Design {name: $design})-[:ACCEPTED*0..1]->(d:Design&_Hrn)
WITH d LIMIT 1
// Both ends climb from their local groups until they meet.
MATCH (d)-[:HAS_GROUP]->(first:Local)-[:MEMBER]->(:Site {id: $a})
WITH d, first LIMIT 1
MATCH (d)-[:HAS_GROUP]->(last:Local)-[:MEMBER]->(:Site {id: $b})
WITH first, last LIMIT 1
MATCH rise = (first)-[:UPLINK*0..]->(top)
MATCH fall = (last)-[:UPLINK*0..]->(top)
WITH nodes(rise) AS up, nodes(fall) AS down ORDER BY size(up) LIMIT 1
WITH up + reverse(down[..-1]) AS groups,
     reduce(at = [$a], g IN up[..-1] | at + CASE WHEN at[-1] IN g.hubs THEN at[-1] ELSE g.hubs[0] END)
     + reverse(
       reduce(at = [$b], g IN down[..-1] | at + CASE WHEN at[-1] IN g.hubs THEN at[-1] ELSE g.hubs[0] END)
     ) AS stops
UNWIND range(0, size(groups) - 1) AS step
WITH step, groups[step] AS g, stops[step] AS enters, stops[step + 1] AS leaves
WHERE enters <> leaves
WITH step, g, enters, leaves, size(g.sites) AS n,
     [k IN range(0, size(g.sites) - 1) WHERE g.sites[k] = enters][0] AS i,
     [k IN range(0, size(g.sites) - 1) WHERE g.sites[k] = leaves][0] AS j,
     COLLECT { MATCH (g)-[:HAS_LINK]->(l) RETURN l ORDER BY l.position } AS links
// A ring has two sides. A group of another kind is listed whole.
UNWIND CASE g.kind WHEN 'ring' THEN ['forward', 'backward'] ELSE ['whole'] END AS side
WITH step, g, enters, leaves, side, CASE side
       WHEN 'forward' THEN [k IN range(0, (j - i + n) % n - 1) | links[(i + k) % n]]
       WHEN 'backward' THEN [k IN range(1, (i - j + n) % n) | links[(i - k + n) % n]]
       ELSE links
     END AS taken
RETURN g.name AS group, enters, leaves, side, reduce(sum = 0.0, l IN taken | sum + l.length) AS length,
       reduce(ducts = [], l IN taken | ducts + CASE side
         // Neo4j 5.26 cannot reverse a stored list as it is.
         WHEN 'backward' THEN reverse([duct IN l.over | duct]) ELSE l.over
       END) AS ducts
ORDER BY step, length
