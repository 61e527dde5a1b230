// A network's history: its versions, its designs, and when each was last accepted.
// :param network => "germany50"
MATCH (n:Network&_Hrn {name: $network})
CALL (n) {
  MATCH (n)-[:HAS_VERSION]->(v)
  RETURN v.created AS time, v.number AS version, 'version' AS event, null AS design, null AS cost,
         CASE WHEN v.note = '' OR v.changes = '' THEN v.note + v.changes ELSE v.note + ': ' + v.changes END AS detail
  UNION ALL
  MATCH (n)-[:HAS_DESIGN]->(d)
  RETURN d.created AS time, d.version AS version, 'design' AS event, d.name AS design, d.cost AS cost,
         d.status + coalesce(', from ' + d.parent, '') + coalesce(', where ' + d.where, '') AS detail
  UNION ALL
  MATCH (n)-[:HAS_DESIGN]->(d)
  WHERE d.accepted_at IS NOT NULL
  RETURN d.accepted_at AS time, d.version AS version, 'accepted' AS event, d.name AS design, d.cost AS cost,
         CASE WHEN EXISTS { (n)-[:ACCEPTED]->(d) } THEN 'current' ELSE 'replaced' END AS detail
}
WITH * ORDER BY time
RETURN toString(datetime.truncate('second', time)) AS time, version, event, design, cost, detail
