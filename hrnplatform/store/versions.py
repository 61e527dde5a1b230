"""A network's versions. The graph shows the current one, and each has a record that never changes.

Apart from a restore, only `_show` changes the current version: for `save`, or for an edit in Cypher.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.model.network import Network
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
    note: str = ""
    has_invalid_edits: bool = False

    @property
    def state(self) -> str:
        """Its digest, unless invalid edits lie on top of it. Unlike a number, it is no deleted network's."""
        return self.digest + "?" * self.has_invalid_edits


class ChangedMeanwhileError(StoreError):
    """The version that a change was based on is no longer the current one."""


class InvalidEditsError(InputError):
    """What a user did to the graph in Cypher leaves no valid network."""


def recorded(database: Database, name: str, number: int | None = None) -> Version:
    """A version as it was made; the current one, if no number is given."""
    rows = database.read(
        """
        MATCH (n:Network:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v)-[:HAS_RECORD]->(record)
        WHERE v.number = coalesce($number, n.version) RETURN v.number, v.digest, record.data, v.note
        """,
        key=key_of(name),
        number=number,
    )
    if not rows:
        names.require_network(database, name)
        raise NotStoredError(f"the network {name!r} has no version {number or 'on record'}")
    return Version(rows[0][0], rows[0][1], records.unpack_network(name, rows[0][2]), rows[0][3] or "")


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


def holding(database: Database, network: Network) -> tuple[int, str | None] | None:
    """The version that has this content, or a noted part that has, with the part's predicate."""
    rows = database.read(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v)-[:HAS_PART*0..1]->(x:_Hrn {digest: $digest})
        RETURN v.number, x.where ORDER BY v.number = n.version DESC, v.number DESC LIMIT 1
        """,
        key=key_of(network.name),
        digest=records.digest(network),
    )
    return (rows[0][0], rows[0][1]) if rows else None


def compare(writer: Writer, network: Network) -> tuple[Version, bool]:
    """The current version, and whether saving this network would change what the graph shows."""
    last = _before_saving(writer)[0]
    return last, last.has_invalid_edits or last.digest != records.digest(network)


def save(writer: Writer, network: Network, note: str, based_on: int | str | None = None) -> Saved:
    """Make it current. `based_on` is the number or the state of the version that it may replace."""
    kind = names.kind(writer.database, network.name)
    if kind == "design":
        raise InputError(f"{network.name!r} is the name of a design; give the network another with --name")
    if kind is None and based_on is None:
        writer.run("CREATE (:_Hrn:_HrnLoose {hrn_key: $key, hrn_network: $network})")
        return Saved(network.name, _show(writer, None, Drawing(), network, note).number, True)
    last, shown = _before_saving(writer)
    if based_on not in (None, last.number, last.state):
        raise ChangedMeanwhileError(
            f"{network.name} was changed meanwhile, and is at version {last.number}; try again"
        )
    if not last.has_invalid_edits and records.digest(network) == last.digest:
        return Saved(network.name, last.number, False)
    number = _show(writer, last, shown, network, note).number
    return Saved(network.name, number, number != last.number)


def set_aside(writer: Writer, network: Network, note: str) -> int:
    """Record a version that does not become current."""
    version = Version(_next_number(writer), records.digest(network), network, note)
    _record(writer, version, "")
    return version.number


@contextmanager
def previewed(writer: Writer, network: Network) -> Iterator[None]:
    """Within the block, and to this writer's own statements only, the graph shows the network."""
    push(writer, _before_saving(writer)[1], draw(network))
    hierarchy.write(writer)
    try:
        yield
    except InputError:
        writer.roll_back()
        raise
    writer.roll_back()


def _before_saving(writer: Writer) -> tuple[Version, Drawing]:
    """The current version with any valid edits taken in, and what the graph shows."""
    last = recorded(writer.database, writer.network)
    shown = pull(writer.database, last.network)
    if not _is_edited(shown, last):
        return last, shown
    try:
        edited = _take_edits(writer, last, shown)
    except InvalidEditsError:
        return last._replace(has_invalid_edits=True), shown  # Importing again is the way out of those.
    return edited, pull(writer.database, edited.network)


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
    version, wanted = Version(_next_number(writer), records.digest(network), network, note), draw(network)
    changes = str(difference(draw(last.network), wanted)) if last else ""
    push(writer, shown, wanted)
    if last and version.digest == last.digest:
        version = last._replace(has_invalid_edits=False)
    else:
        _record(writer, version, changes)
        writer.run(
            """
            MATCH (n:_Hrn {hrn_key: $key})
            SET n:Network, n.name = $network, n.version = $number, n.metric = $metric
            REMOVE n:_HrnLoose, n.hrn_network
            """,
            number=version.number,
            metric=network.metric,
        )
    if last:
        groups.mend_members(writer, last.network)
        candidates.drop_broken(writer)
        hierarchy.write(writer)
        sites.prune(writer)
    writer.sweep()
    return version


def _next_number(writer: Writer) -> int:
    highest = writer.run("MATCH (:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v:_Hrn) RETURN max(v.number)")[0][0]
    return int(highest or 0) + 1


def _record(writer: Writer, version: Version, changes: str) -> None:
    network = version.network
    counts = {"sites": len(network.sites), "links": len(network.links), "demands": len(network.demands)}
    writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})
        CREATE (n)-[:HAS_VERSION]->(v:_Hrn:Version)-[:HAS_RECORD]->(:_Hrn:_HrnRecord {data: $record})
        SET v = $version, v.created = datetime.realtime()
        """,
        version={
            "number": version.number,
            "digest": version.digest,
            "note": plain(version.note),
            "changes": changes,
            **counts,
        },
        record=records.pack_network(network),
    )
