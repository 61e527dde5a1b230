"""Good rings from earlier solves, which give the next solve a start."""

from collections.abc import Iterable, Sequence

from hrnplatform.model.design import CandidateRing
from hrnplatform.store.database import Database
from hrnplatform.store.writer import Writer, key_of

MOST_RINGS = 2_000
MOST_MEMBERS = 30_000
"""Sites in all of a network's candidates together, which limits long rings sooner."""

_HELD = """
MATCH (:_Hrn {hrn_key: $key})-[:HAS_CANDIDATE]->(r:_Hrn)
RETURN r.sites, r.hubs, r.cost, elementId(r) ORDER BY r.rank
"""


def within_limits(rings: Iterable[CandidateRing]) -> list[CandidateRing]:
    kept: list[CandidateRing] = []
    members = 0
    for ring in rings:
        members += len(ring.sites)
        if len(kept) == MOST_RINGS or members > MOST_MEMBERS:
            break
        kept.append(ring)
    return kept


def load(database: Database, network: str) -> tuple[CandidateRing, ...]:
    rows = database.read(_HELD, key=key_of(network))
    return tuple(CandidateRing(tuple(sites), tuple(hubs), cost) for sites, hubs, cost, _ in rows)


def add(writer: Writer, found: Sequence[CandidateRing]) -> None:
    """The new rings come first. Of those with the same sites and hubs, the first one stays."""
    if not found:
        return
    current = writer.run("MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE]->(s:_Hrn) RETURN s.id, elementId(s)")
    at = {id: element for id, element in current if isinstance(id, str)}
    held = {
        CandidateRing(tuple(sites), tuple(hubs), cost): node for sites, hubs, cost, node in writer.run(_HELD)
    }
    distinct: dict[object, CandidateRing] = {}
    for ring in (*found, *held):
        if all(site in at for site in ring.sites):
            distinct.setdefault((frozenset(ring.sites), frozenset(ring.hubs)), ring)
    ranks = {ring: rank for rank, ring in enumerate(within_limits(distinct.values()))}
    writer.each(
        "MATCH (r) WHERE elementId(r) = row DETACH DELETE r",
        (held[ring] for ring in held if ring not in ranks),
    )
    writer.each(
        "MATCH (r) WHERE elementId(r) = row[0] SET r.rank = row[1]",
        ([held[ring], rank] for ring, rank in ranks.items() if ring in held),
    )
    writer.each(
        """
        MATCH (n:_Hrn {hrn_key: $key})
        CREATE (n)-[:HAS_CANDIDATE]->(r:_Hrn:CandidateRing) SET r = row[0]
        WITH r, row[1] AS members UNWIND range(0, size(members) - 1) AS k
        MATCH (s) WHERE elementId(s) = members[k]
        CREATE (r)-[:MEMBER {position: k, hub: s.id IN r.hubs}]->(s)
        """,
        (
            [ring._asdict() | {"cost": float(ring.cost), "rank": rank}, [at[site] for site in ring.sites]]
            for ring, rank in ranks.items()
            if ring not in held
        ),
    )


def drop_broken(writer: Writer) -> None:
    """Delete the rings that have lost a site."""
    writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:HAS_CANDIDATE]->(r:_Hrn)
        WHERE size(r.sites) > COUNT {
          (r)-[m:MEMBER]->(s) WHERE s.id = r.sites[m.position] AND EXISTS { (s)<-[:HAS_SITE]-(:_Hrn) }
        }
        DETACH DELETE r
        """
    )
