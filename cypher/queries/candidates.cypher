// The candidate rings through a site, the cheapest first.
// :param network => "germany50"
// :param site => "Ulm"
// :param limit => 20
MATCH (n:Network&_Hrn {name: $network})
MATCH (n)-[:HAS_CANDIDATE]->(r:CandidateRing)-[:MEMBER]->(:Site {id: $site})
RETURN r.cost AS cost, r.hubs AS hubs, r.sites AS sites
ORDER BY cost, r.rank
LIMIT toInteger($limit)
