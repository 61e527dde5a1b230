"""The connection, with the driver's failures put in the planner's words."""

import asyncio
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from neo4j import READ_ACCESS, WRITE_ACCESS, Driver, GraphDatabase, Record, Session
from neo4j.exceptions import AuthError, ConfigurationError, DriverError, Neo4jError, ServiceUnavailable

from hrnplatform.model.errors import StoreError
from hrnplatform.model.progress import Report, silent
from hrnplatform.store.address import Address, outside_address, private_address
from hrnplatform.store.server import private
from hrnplatform.store.server.home import Home

OLDEST_SERVER = (5, 26)
CYPHER_5 = "CYPHER 5 "
"""Goes before our own statements, so that they mean the same on every server."""

# With no handler, Python would print the driver's own account of each failure that we report.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Database:
    """An outside server, or the private one, which is started again whenever it is found dead."""

    def __init__(self, report: Report | None = None, address: Address | None = None) -> None:
        self.report = report or silent
        address = address or outside_address()
        self.home = None if address else Home.of_user()
        self._connect(address or self._start_private())

    def close(self) -> None:
        self._driver.close()
        if self.home:
            private.note_use(self.home)

    def revive(self) -> None:
        """Call before a piece of work, never within one."""
        if self.home and not ((state := self.home.running()) and state.pid == self._pid):
            self._driver.close()
            self._connect(self._start_private())
        elif self._abandoned:
            self._connect(self.address)

    @property
    def identity(self) -> str:
        """Tells this database from others. The private server's port may change."""
        return str(self.home.folder) if self.home else f"{self.address.uri} {self.address.database}"

    def read(self, cypher: str, **parameters: Any) -> list[Record]:
        with self.session(READ_ACCESS) as session:
            return list(session.run(CYPHER_5 + cypher, parameters))

    def write(self, cypher: str, **parameters: Any) -> list[Record]:
        with self.session(WRITE_ACCESS) as session:
            return list(session.run(CYPHER_5 + cypher, parameters))

    def moment(self) -> frozenset[str]:
        """A token that changes with every commit to the database, whoever makes it."""
        with self.session(READ_ACCESS) as session:
            session.run("RETURN 1").consume()
            return session.last_bookmarks().raw_values

    @contextmanager
    def session(self, access: str, notifications: bool = False) -> Iterator[Session]:
        """Our own statements name labels that may not exist yet, so their notifications are off."""
        earlier = sys.exception()
        with self._plain_errors():
            session = self._driver.session(
                database=self.address.database,
                default_access_mode=access,
                notifications_min_severity="WARNING" if notifications else "OFF",
                # In a cluster, each read must see the writes before it.
                bookmark_manager=self._driver.execute_query_bookmark_manager,
            )
            try:
                try:
                    yield session
                except Exception as error:
                    if not _interruption(error, earlier):
                        session.close()
                    raise
                session.close()
            finally:
                # The driver's way to drop a connection unread. It does nothing to a closed session.
                session.__exit__(asyncio.CancelledError, None, None)

    def _start_private(self) -> Address:
        assert self.home
        state = private.ensure(self.home, self.report)
        self._pid = state.pid
        return private_address(self.home, state)

    def _connect(self, address: Address) -> None:
        self.address, self._abandoned = address, True
        self._driver = _driver(address)
        try:
            self.agent = self._greet()
            found = re.search(r"Neo4j/(\d+)\.(\d+)", self.agent)
            if found and (int(found[1]), int(found[2])) < OLDEST_SERVER:
                raise StoreError(f"{address} runs {self.agent}, and hrn needs Neo4j 5.26 or later")
        except BaseException:
            self._driver.close()
            raise
        self._abandoned = False

    def _greet(self) -> str:
        """The server's name and version. A query to a dead server is retried, but this fails at once."""
        with self._plain_errors():
            try:
                return self._driver.get_server_info().agent
            except ValueError as error:
                # The driver's way to say that some host names cannot be looked up.
                raise ServiceUnavailable(str(error)) from error

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        earlier = sys.exception()
        try:
            yield
        except BaseException as error:
            if interruption := _interruption(error, earlier):
                self._abandon()
                raise interruption from None
            if isinstance(error, Neo4jError | DriverError):
                raise StoreError(self._explain(error)) from error
            raise

    def _abandon(self) -> None:
        """Ctrl-C can stop the driver in mid-message, so none of its connections may be used again.

        The server rolls back what they had begun, and frees their locks.
        """
        self._abandoned = True
        with suppress(Exception):
            self._driver.close()

    def _explain(self, error: Neo4jError | DriverError) -> str:
        server = "the private Neo4j server" if self.home else f"Neo4j at {self.address}"
        if isinstance(error, AuthError) or "AuthenticationRateLimit" in str(getattr(error, "code", "")):
            source = self.home.password_file if self.home else "NEO4J_USERNAME and NEO4J_PASSWORD"
            return f"{server} refuses the user {self.address.user!r} with that password; check {source}"
        if isinstance(error, Neo4jError):
            return f"{server} failed: {' '.join((error.message or str(error)).split())}"
        if self.home:
            return f"{server} stopped answering. Run the command again; its log is {self.home.log_file}"
        cause = str(error).splitlines()[0].rstrip(":")
        return f"cannot reach {server} ({cause}). Check NEO4J_URI, or unset it to use the private server"


def _interruption(error: BaseException | None, earlier: BaseException | None) -> BaseException | None:
    """Ctrl-C or an exit, even if the driver failed in its turn while that passed through it.

    `earlier` is what the caller was handling already, as a program does that saves its work after Ctrl-C.
    """
    while isinstance(error, Exception) and error is not earlier:
        error = error.__context__
    return error if isinstance(error, KeyboardInterrupt | SystemExit) and error is not earlier else None


def _driver(address: Address) -> Driver:
    try:
        return GraphDatabase.driver(
            address.uri,
            auth=address.auth,
            connection_timeout=5,
            connection_acquisition_timeout=15,
            # A connection that sat through a long solve may have been cut.
            liveness_check_timeout=1,
            telemetry_disabled=True,
        )
    except ConfigurationError as error:
        raise StoreError(f"NEO4J_URI cannot be used: {error}") from None
