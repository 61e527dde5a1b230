"""A network's versions. The graph shows the current one, and each has a record that never changes."""

import re
from typing import NamedTuple

from neo4j.exceptions import Neo4jError

from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.model.network import Network, part_of
from hrnplatform.store import candidates, groups, hierarchy, names, records, sites
from hrnplatform.store.database import Database
from hrnplatform.store.difference import difference
from hrnplatform.store.drawing import Drawing, draw, plain
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.listing import Saved
from hrnplatform.store.pull import as_network, pull
from hrnplatform.store.push import push
from hrnplatform.store.writer import Writer, key_of, writing


class Version(NamedTuple):
    number: int
    digest: str
    network: Network


class InvalidEditsError(InputError):
    """What a user did to the graph in Cypher leaves no valid network."""


def recorded(database: Database, name: str, number: int | None = None) -> Version:
    """A version as it was made; the last one, if no number is given."""
    rows = database.read(
        """
        MATCH (n:Network:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v)-[:HAS_RECORD]->(record)
        WHERE v.number = coalesce($number, n.version) RETURN v.number, v.digest, record.data
        """,
        key=key_of(name),
        number=number,
    )
    if not rows:
        names.require_network(database, name)
        raise NotStoredError(f"the network {name!r} has no version {number or 'on record'}")
    return Version(rows[0][0], rows[0][1], records.unpack_network(name, rows[0][2]))


def current(database: Database, name: str) -> Version:
    """What the graph shows. If a user has edited that, it becomes a new version first."""
    last = recorded(database, name)
    if not _is_edited(pull(database, last.network), last):
        return last
    # Without the lock, that may as well have been another command's write, half seen.
    with writing(database, name) as writer:
        return catch_up(writer)


def catch_up(writer: Writer) -> Version:
    last = recorded(writer.database, writer.network)
    return _take_edits(writer, last, pull(writer.database, last.network))


def save(writer: Writer, network: Network, note: str, based_on: int | None = None) -> Saved:
    kind = names.kind(writer.database, network.name)
    if kind == "design":
        raise InputError(f"{network.name!r} is the name of a design; give the network another with --name")
    if kind is None and based_on is None:
        writer.run("CREATE (:_Hrn:_HrnLoose {hrn_key: $key, hrn_network: $network})")
        return Saved(network.name, _show(writer, None, Drawing(), network, note).number, True)
    last = recorded(writer.database, network.name)
    shown = pull(writer.database, last.network)
    try:
        edited = _take_edits(writer, last, shown)
    except InvalidEditsError:
        pass  # Importing again is the way out of invalid edits.
    else:
        last, shown = edited, shown if edited is last else pull(writer.database, edited.network)
        if based_on in (None, last.number) and records.digest(network) == last.digest:
            return Saved(network.name, last.number, False)
    if based_on not in (None, last.number):
        raise StoreError(f"{network.name} was changed meanwhile, and is at version {last.number}; try again")
    number = _show(writer, last, shown, network, note).number
    return Saved(network.name, number, number != last.number)


def part(database: Database, name: str, where: str) -> Network:
    """The sites for which a predicate holds. The part is noted, so that its designs are known as a part's."""
    with writing(database, name) as writer:
        whole = catch_up(writer)
        network = part_of(whole.network, _selected(database, name, where))
        if not network.sites:
            raise InputError(f"--where: no site of {name} satisfies {where}")
        if len(network.sites) < len(whole.network.sites):
            writer.run(
                """
                MATCH (:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v {number: $number})
                MERGE (v)-[:HAS_PART]->(p:_Hrn:_HrnPart {digest: $digest}) SET p.where = $where
                """,
                number=whole.number,
                digest=records.digest(network),
                where=where,
            )
        return network


def _selected(database: Database, name: str, where: str) -> list[str]:
    """The predicate is the user's own Cypher, so it runs where the server allows no write."""
    start = "MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE]->(s) WITH s WHERE ("
    try:
        rows = database.read(f"{start}\n{where}\n) RETURN s.id", key=key_of(name))
    except StoreError as error:
        cause = error.__cause__
        if isinstance(cause, Neo4jError) and ".Statement." in str(cause.code):
            mistake = re.split(r" \(line \d|: expected|\n", str(cause.message))[0]
            raise InputError(
                f"--where takes a Cypher predicate on s, such as s.lat > 50: {mistake}"
            ) from None
        raise
    return [row[0] for row in rows if isinstance(row[0], str)]


def _is_edited(shown: Drawing, last: Version) -> bool:
    return bool(shown.problems or difference(shown, draw(last.network)).size)


def _take_edits(writer: Writer, last: Version, shown: Drawing) -> Version:
    if not _is_edited(shown, last):
        return last
    try:
        edited = as_network(shown, last.network)
    except InputError as error:
        lead = f"{writer.network} was edited in Cypher, and"
        advice = "mend that in Cypher, or import the network again"
        raise InvalidEditsError(*(f"{lead} {problem}; {advice}" for problem in error.problems)) from None
    return _show(writer, last, shown, edited, "edited in Cypher")


def _show(writer: Writer, last: Version | None, shown: Drawing, network: Network, note: str) -> Version:
    """Make the graph show a network, in one commit, as a new version unless it equals the last."""
    version, wanted = Version(last.number + 1 if last else 1, records.digest(network), network), draw(network)
    changes = str(difference(draw(last.network), wanted)) if last else ""
    push(writer, shown, wanted)
    if last and version.digest == last.digest:
        version = last
    else:
        _record(writer, version, note, changes)
    if last:
        groups.mend_members(writer, last.network)
        candidates.drop_broken(writer)
        hierarchy.write(writer)
        sites.prune(writer)
    writer.sweep()
    return version


def _record(writer: Writer, version: Version, note: str, changes: str) -> None:
    network = version.network
    counts = {"sites": len(network.sites), "links": len(network.links), "demands": len(network.demands)}
    writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})
        SET n:Network, n.name = $network, n.version = $version.number, n.metric = $metric
        REMOVE n:_HrnLoose, n.hrn_network
        CREATE (n)-[:HAS_VERSION]->(v:_Hrn:Version)-[:HAS_RECORD]->(:_Hrn:_HrnRecord {data: $record})
        SET v = $version, v.created = datetime.realtime()
        """,
        version={
            "number": version.number,
            "digest": version.digest,
            "note": plain(note),
            "changes": changes,
            **counts,
        },
        metric=network.metric,
        record=records.pack_network(network),
    )
