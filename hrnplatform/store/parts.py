"""The part of a network that a `--where` predicate picks."""

import re
from collections.abc import Callable

from neo4j import Record
from neo4j.exceptions import Neo4jError

from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.model.network import Network, part_of
from hrnplatform.store import records, versions
from hrnplatform.store.database import Database
from hrnplatform.store.writer import Writer, key_of, writing


def of_current(database: Database, name: str, where: str) -> Network:
    """The part is noted, so that its designs are known as a part's."""
    with writing(database, name) as writer:
        whole = versions.catch_up(writer)
        network = _part(whole.network, where, _selected(database.read, name, where))
        if len(network.sites) < len(whole.network.sites):
            note(writer, whole.number, network, where)
        return network


def of_unsaved(database: Database, network: Network, where: str) -> Network:
    """The part as it would be if this were the stored network's current version. That does not change."""
    # The predicate must first pass where the server allows no write.
    _selected(database.read, network.name, where)
    with writing(database, network.name) as writer, versions.previewed(writer, network):
        ids = _selected(writer.run, network.name, where)
    return _part(network, where, ids)


def note(writer: Writer, version: int, part: Network, where: str) -> None:
    writer.run(
        """
        MATCH (:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v {number: $number})
        MERGE (v)-[:HAS_PART]->(p:_Hrn:_HrnPart {digest: $digest}) SET p.where = $where
        """,
        number=version,
        digest=records.digest(part),
        where=where,
    )


def _part(whole: Network, where: str, ids: list[str]) -> Network:
    network = part_of(whole, ids)
    if not network.sites:
        raise InputError(f"--where: no site of {whole.name} satisfies {where}")
    return network


def _selected(run: Callable[..., list[Record]], name: str, where: str) -> list[str]:
    """The predicate is the user's own Cypher, so `run` must be unable to commit a write."""
    start = "MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE]->(s) WITH s WHERE ("
    try:
        rows = run(f"{start}\n{where}\n) RETURN s.id", key=key_of(name))
    except (StoreError, Neo4jError) as error:
        cause = error if isinstance(error, Neo4jError) else error.__cause__
        if isinstance(cause, Neo4jError) and ".Statement." in str(cause.code):
            mistake = re.split(r" \(line \d|: expected|\n", str(cause.message))[0]
            raise InputError(
                f"--where takes a Cypher predicate on s, such as s.lat > 50: {mistake}"
            ) from None
        raise
    return [row[0] for row in rows if isinstance(row[0], str)]
