"""The store as Python callers see it."""

from contextlib import suppress
from typing import Any, Self

from hrnplatform.model.design import CandidateRing, Design
from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network
from hrnplatform.model.progress import Report
from hrnplatform.store import (
    candidates,
    catalogue,
    deletion,
    designs,
    names,
    origins,
    parts,
    queries,
    versions,
)
from hrnplatform.store.database import Database
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.listing import DesignInfo, NetworkInfo, Saved
from hrnplatform.store.schema import connect
from hrnplatform.store.writer import sweep_all, writing


class Store:
    """Networks and their designs in Neo4j. Each change appears whole or not at all.

    Networks and designs share one namespace, and a network's name also stands for its accepted design.

        with Store.open() as store:
            store.accept(store.save(design))
    """

    def __init__(self, database: Database) -> None:
        self._connection = database
        # When each network was last searched for edits, which takes seconds for a large one.
        self._checked: dict[str, frozenset[str]] = {}

    @classmethod
    def open(cls, progress: Report | None = None) -> Self:
        """Reach the server that NEO4J_URI names, or else the private one, installed and started if need be.

        `progress(what, done, total)` hears of each step that takes a while.
        """
        database = connect(progress)
        try:
            sweep_all(database)
        except BaseException:
            database.close()
            raise
        return cls(database)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def kind(self, name: str) -> names.Kind | None:
        """Whether a name is that of a "network", of a "design", or free."""
        return names.kind(self._database(), name)

    def save_network(self, network: Network, note: str = "", based_on: int | None = None) -> Saved:
        """Make this the current version, unless it is already. `note` shows in the network's history.

        With `based_on`, fail if the current version is another than that one.
        """
        names.check_new(network.name)
        with writing(self._database(), network.name) as writer:
            return versions.save(writer, network, note, based_on)

    def network(self, name: str, version: int | None = None, where: str | None = None) -> Network:
        """The network as the graph shows it, or an earlier version. Edits in Cypher become a new version.

        `where` is a Cypher predicate on `s`, which picks the sites of a part.
        """
        database = self._database(network=name)
        if where is not None and version is not None:
            raise InputError("--where picks sites of the current version only")
        if where is not None:
            network = parts.of_current(database, name, where)
        elif version is not None:
            network = versions.recorded(database, name, version).network
        else:
            network = self._current(name)
        return origins.noted(network, origins.pulled(database.identity, where))

    def save(self, design: Design, key: str | None = None) -> str:
        """Store a draft with its candidate rings, and its network if that is new. Returns the draft's name.

        A new network becomes the current version, unless it may be a part of the stored one, or was read
        from this store and has been replaced since. `key` is any text by which `designs` can find the draft.
        """
        names.check_new(design.network.name)
        with writing(self._database(), design.network.name) as writer:
            return designs.save(writer, design, key)

    def design(self, name: str) -> Design:
        """A design, with the network as it was when the design was made."""
        return designs.load(self._database(), name)

    def accept(self, name: str) -> DesignInfo:
        """Make a design its network's current one, and write the hierarchy labels."""
        database = self._database()
        name, network = names.design_named(database, name)
        with writing(database, network) as writer:
            designs.accept(writer, name)
            writer.commit()
            return catalogue.design(database, name)

    def delete(self, name: str) -> None:
        """Delete a design, or a network with all its versions and designs."""
        database = self._database()
        if names.kind(database, name) == "network":
            with writing(database, name) as writer:
                deletion.delete_network(writer)
        else:
            with writing(database, names.design_named(database, name)[1]) as writer:
                deletion.delete_design(writer, name)

    def networks(self, name: str | None = None) -> list[NetworkInfo]:
        """All networks, or only the named one."""
        database = self._database(network=name)
        problems = {n: self._notice_edits(n) for n in ([name] if name else names.all_networks(database))}
        return [n._replace(problems=problems.get(n.name, ())) for n in catalogue.networks(database, name)]

    def designs(self, network: str | None = None, key: str | None = None) -> list[DesignInfo]:
        """The designs of one network or of all, oldest first; with `key`, those that were saved with it."""
        database = self._database(network=network)
        found = catalogue.designs(database, network, key)
        broken = {n for n in {d.network for d in found} if self._notice_edits(n)}
        return [
            d._replace(out_of_date=True) if d.network in broken else d
            for d in catalogue.designs(database, network, key)
        ]

    def about(self, name: str) -> DesignInfo:
        """A design's standing: its version, and whether it is accepted or out of date."""
        name, network = names.design_named(self._database(), name)
        return next(design for design in self.designs(network) if design.name == name)

    def candidates(self, network: str) -> tuple[CandidateRing, ...]:
        """Rings from earlier solves, newest first, each with its cost at that time."""
        return candidates.load(self._database(network=network), network)

    def query(self, cypher: str, /, **parameters: Any) -> list[dict[str, Any]]:
        """The rows of a read-only Cypher statement, or of a query of the library, by its name."""
        answer = queries.ask(self._database(), cypher, parameters)
        return [dict(zip(answer.columns, row, strict=True)) for row in answer.rows]

    def _database(self, network: str | None = None) -> Database:
        """The live connection, once it is sure that `network` is stored."""
        self._connection.revive()
        if network is not None:
            names.require_network(self._connection, network)
        return self._connection

    def _current(self, name: str) -> Network:
        moment = self._connection.moment()
        network = versions.current(self._connection, name).network
        self._checked[name] = moment
        return network

    def _notice_edits(self, name: str) -> tuple[str, ...]:
        """Turn edits made in Cypher into a version. Returns their problems, if that fails."""
        try:
            # Another command may delete the network meanwhile.
            with suppress(NotStoredError):
                if self._checked.get(name) != self._connection.moment():
                    self._current(name)
        except versions.InvalidEditsError as error:
            return error.problems
        return ()
