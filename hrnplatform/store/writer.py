"""Writes that appear whole or not at all, however large they are.

One transaction cannot hold a large network. So new nodes are *staged* in batches, out of sight: with
the label `_HrnLoose` instead of their own, or owned by such a node. One small transaction then
publishes them. Deleting is the reverse: a node is made loose, and swept up in batches. A writer
holds its network's lock, so any loose node that it finds at the start was left by a killed command.

An element id holds only within the transaction that returned it: after that, Neo4j may give it to another
node. Whatever spans a commit finds its nodes by a key, or through `Elements`.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from neo4j import WRITE_ACCESS, Record, Result, Session, Transaction

from hrnplatform.model.errors import StoreError
from hrnplatform.store.database import CYPHER_5, Database

BATCH = 20_000
OWNS = (
    "HAS_SITE|HAD_SITE|HAS_VERSION|HAS_PART|HAS_RECORD|HAS_CANDIDATE|HAS_DESIGN|HAS_GROUP|HAS_LINK|HAS_ROUTE"
)
"""The relationships that form the tree of everything that belongs to a network."""
BELONGS = "NOT owned:Network AND coalesce(owned.hrn_network, owned.network, $network) = $network"
"""Holds unless a node of ours, `owned`, is another network's. A user's relationship may lead to one."""
ENDS = "MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1]"
"""Finds the two nodes whose element ids start a row."""

_SWEEP = (
    f"""
    MATCH (:_HrnLoose {{hrn_network: $network}})-[r:{OWNS}]->(owned:_Hrn)
    WHERE {BELONGS}
    WITH r, owned LIMIT $most
    SET owned:_HrnLoose, owned.hrn_network = $network DELETE r RETURN count(*)
    """,
    "MATCH (:_HrnLoose {hrn_network: $network})-[r]->() WITH r LIMIT $most DELETE r RETURN count(*)",
    "MATCH (:_HrnLoose {hrn_network: $network})<-[r]-() WITH r LIMIT $most DELETE r RETURN count(*)",
    "MATCH (n:_HrnLoose {hrn_network: $network}) WITH n LIMIT $most DELETE n RETURN count(*)",
)


class Writer:
    """Each statement gets the network's name as `$network`, and `$key`, which finds its node."""

    def __init__(self, database: Database, network: str, session: Session, lock: Transaction) -> None:
        self.database, self.network = database, network
        self._session, self._lock = session, lock
        self._transaction: Transaction | None = None
        self._staged, self._in_sight = 0, False
        self._progress = ("", 0, 0)

    def run(self, cypher: str, **parameters: Any) -> list[Record]:
        """Part of the open transaction, which lasts until `commit`."""
        return list(self._send(cypher, parameters))

    def batches(self, cypher: str, size: int) -> Iterator[list[Record]]:
        """Like `run`, for more rows than memory should hold."""
        rows = iter(self._send(cypher, {}))
        while batch := list(islice(rows, size)):
            yield batch

    @property
    def transaction(self) -> Transaction:
        self._transaction = self._transaction or self._session.begin_transaction()
        return self._transaction

    def each(self, cypher: str, rows: Iterable[Any], staged: bool = False, **parameters: Any) -> list[Record]:
        """Run for each `row`. Only `staged` rows, which must be out of sight, may be committed midway.

        Rows are drawn a batch at a time, so a generator can look element ids up as it goes.
        """
        results, source = [], iter(rows)
        while batch := list(islice(source, BATCH)):
            results += self.run(f"UNWIND $rows AS row {cypher}", rows=batch, **parameters)
            self._staged += len(batch)
            self._in_sight |= not staged
            if self._staged >= BATCH and not self._in_sight:
                self.commit()
            self._advance(len(batch))
        return results

    def drain(self, cypher: str) -> None:
        """Repeat a statement that handles `$most` things and returns their count, until none is left."""
        while self.run(cypher, most=BATCH)[0][0]:
            self.commit()

    def expect(self, what: str, rows: int) -> None:
        """Show the progress of the next rows, if there are enough to wait for."""
        self._progress = (what, 0, rows if rows > BATCH else 0)
        self._advance(0)

    def commit(self) -> None:
        if self._transaction:
            # Fails if the server has ended the lock, after which another writer may have swept our nodes.
            self._lock.run("RETURN 1").consume()
            self._transaction.commit()
        self._transaction, self._staged, self._in_sight = None, 0, False

    def roll_back(self) -> None:
        """Undo the open transaction, and sweep up what was staged before it."""
        self.transaction.close()
        self._transaction = None
        self.sweep()

    def sweep(self) -> None:
        """Commit, then delete the network's loose nodes and all that they own."""
        self.commit()
        # A killed command's last commit may still be on its way. This write waits for it.
        loose = "MATCH (n:_HrnLoose {hrn_network: $network}) SET n.hrn_network = $network RETURN count(n)"
        if self.run(loose)[0][0]:
            with _told_if_slow(self.database, "Clearing away deleted or unfinished data"):
                for statement in _SWEEP:
                    self.drain(statement)
        self.commit()

    def _send(self, cypher: str, parameters: dict[str, Any]) -> Result:
        known = {"network": self.network, "key": key_of(self.network)}
        return self.transaction.run(CYPHER_5 + cypher, known | parameters)

    def _advance(self, rows: int) -> None:
        what, done, total = self._progress
        if done < total:
            self._progress = (what, min(done + rows, total), total)
            self.database.report(*self._progress)


class Elements:
    """Element ids by a name that lasts, looked up afresh in each transaction that asks for one.

    `match` binds `name` and `x`. Of several with one name, the last counts.
    """

    def __init__(self, writer: Writer, match: str, **parameters: Any) -> None:
        self._writer, self._parameters = writer, parameters
        self._cypher = f"{match} RETURN collect(name), collect(elementId(x))"
        self._read_in: Transaction | None = None
        self._ids: dict[str | int, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._current()

    def __getitem__(self, name: str | int) -> str:
        try:
            return self._current()[name]
        except KeyError:
            raise edited_meanwhile(self._writer) from None

    def _current(self) -> dict[str | int, str]:
        if self._read_in is not self._writer.transaction:
            self._ids = dict(zip(*self._writer.run(self._cypher, **self._parameters)[0], strict=True))
            self._read_in = self._writer.transaction
        return self._ids


def edited_meanwhile(writer: Writer) -> StoreError:
    return StoreError(f"{writer.network} was edited in Cypher while this command wrote to it; try again")


def in_batches(sizes: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    """Gather things, each given with its number of rows, into lists of about one batch of rows."""
    batch, total = [], 0
    for thing, size in sizes:
        batch.append(thing)
        total += size
        if total >= BATCH:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch


def key_of(name: str) -> str:
    """The `hrn_key` of a network or a design."""
    return f"name:{name}"


@contextmanager
def writing(database: Database, network: str) -> Iterator[Writer]:
    """Take the network's lock, and commit at the end. The server frees the lock of a killed command."""
    with database.session(WRITE_ACCESS) as holder, database.session(WRITE_ACCESS) as session:
        lock = holder.begin_transaction(metadata={"hrn_lock": network}, timeout=0)
        with _told_if_slow(database, f"Waiting for another command that writes to {network}"):
            lock.run("MERGE (:_HrnLock {network: $network})", network=network).consume()
        writer = Writer(database, network, session, lock)
        writer.sweep()
        yield writer
        writer.commit()


def networks_being_written(database: Database) -> set[str]:
    rows = database.read("SHOW TRANSACTIONS YIELD metaData RETURN metaData.hrn_lock")
    return {row[0] for row in rows if row[0] is not None}


def sweep_all(database: Database) -> None:
    """Clear away what killed commands left, without waiting for those that are at work."""
    if loose := {row[0] for row in database.read("MATCH (n:_HrnLoose) RETURN DISTINCT n.hrn_network")}:
        for network in loose - networks_being_written(database) - {None}:
            with writing(database, network):
                pass


@contextmanager
def _told_if_slow(database: Database, what: str) -> Iterator[None]:
    told = threading.Event()

    def tell() -> None:
        told.set()
        database.report(what, 0, 0)

    timer = threading.Timer(2.0, tell)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if told.is_set():
            database.report(what, 1, 1)
