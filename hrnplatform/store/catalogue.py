"""Lists networks and designs."""

from hrnplatform.store import names
from hrnplatform.store.database import Database
from hrnplatform.store.listing import DesignInfo, NetworkInfo

# A design is out of date by content, so one whose network was changed and changed back is not.
_NETWORKS = """
MATCH (n:Network:_Hrn)-[:HAS_VERSION]->(v) WHERE v.number = n.version AND n.name = coalesce($name, n.name)
OPTIONAL MATCH (n)-[:ACCEPTED]->(d)-[:FOR_VERSION]->(made)
RETURN n.name AS name, v.number AS version, v.sites AS sites, v.links AS links, v.demands AS demands,
       COUNT { (n)-[:HAS_DESIGN]->() } AS designs, d.name AS accepted,
       coalesce(made.digest <> v.digest, false) AS out_of_date, v.created AS created
ORDER BY name
"""
_DESIGNS = """
MATCH (n:Network:_Hrn)-[:HAS_VERSION]->(now)
WHERE now.number = n.version AND n.name = coalesce($network, n.name)
MATCH (n)-[:HAS_DESIGN]->(d:Design)-[:FOR_VERSION]->(made)
WHERE d.name = coalesce($name, d.name) AND ($key IS NULL OR d.key = $key)
RETURN d {.name, .network, .version, .status, .cost, .lower_bound, .gap, .groups, .method, .where,
          .parent, .key, .created,
          accepted: EXISTS { (d)<-[:ACCEPTED]-(n) }, out_of_date: made.digest <> now.digest}
ORDER BY d.created, d.name
"""


def networks(database: Database, name: str | None = None) -> list[NetworkInfo]:
    rows = (dict(row) for row in database.read(_NETWORKS, name=name))
    return [NetworkInfo(**row | {"created": row["created"].to_native()}) for row in rows]


def designs(
    database: Database, network: str | None = None, key: str | None = None, name: str | None = None
) -> list[DesignInfo]:
    rows = (row[0] for row in database.read(_DESIGNS, network=network, key=key, name=name))
    return [DesignInfo(**row | {"created": row["created"].to_native()}) for row in rows]


def design(database: Database, name: str) -> DesignInfo:
    if found := designs(database, name=name):
        return found[0]
    raise names.unknown(database, name, "design")
