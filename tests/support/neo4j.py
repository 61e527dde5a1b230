"""Real Neo4j servers for the tests: a private one and an outside 5.26 one, each started once.

`python -m tests.support.neo4j` fetches their jars, so that the tests themselves need no network.
"""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from hrnplatform.model.progress import silent
from hrnplatform.store.address import private_address
from hrnplatform.store.schema import connect
from hrnplatform.store.server import jars, launch, private
from hrnplatform.store.server.home import Home, State
from hrnplatform.store.server.settings import settings
from hrnplatform.store.store import Store

OUTSIDE_LOCK = Path(__file__).with_name("neo4j-5.26.lock")
LOCKS = (jars.SERVER_LOCK, jars.BROWSER_LOCK, OUTSIDE_LOCK)
VARIABLES = ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE")


def home_in(folder):
    return Home(Path(folder).resolve() / "neo4j")


def require_jars(lock):
    folder = jars.cache_folder()
    if not all((folder / jar.path).is_file() for jar in jars.read_lock(lock)):
        pytest.fail(f"the jars of {lock.name} are not in {folder}; run `python -m tests.support.neo4j`")


@contextmanager
def _session_home(tmp_path_factory, name):
    """HRN_TEST_HOME keeps the servers running from one test run to the next, which saves their start."""
    kept = os.environ.get("HRN_TEST_HOME")
    folder = Path(kept, name) if kept else tmp_path_factory.mktemp("neo4j") / name
    try:
        yield folder
    finally:
        if not kept:
            private.stop(home_in(folder))


@pytest.fixture(scope="session")
def neo4j_home(tmp_path_factory):
    """The HRN_HOME of the shared private server."""
    require_jars(jars.SERVER_LOCK)
    with _session_home(tmp_path_factory, "") as folder:
        private.ensure(home_in(folder))
        yield folder


@pytest.fixture(scope="session")
def outside_server(tmp_path_factory):
    """The address of a Neo4j 5.26 that the store did not start."""
    require_jars(OUTSIDE_LOCK)
    with _session_home(tmp_path_factory, "outside") as folder:
        home = home_in(folder)
        yield private_address(home, home.running() or _start_outside(home))


def _start_outside(home):
    home.folder.mkdir(parents=True, exist_ok=True)
    files, port = jars.install(jars.read_lock(OUTSIDE_LOCK), silent), launch.free_port()
    # This release has no fleet manager, and an unknown setting stops the start.
    launch.configure(home, {key: value for key, value in settings(port).items() if "fleet" not in key})
    launch.set_password(home, files)
    state = home.record(State(launch.spawn_server(home, files, "org.neo4j.server.CommunityEntryPoint"), port))
    assert launch.wait_until_started(home, state.pid)
    return state


@pytest.fixture
def server(request, monkeypatch):
    """Points the environment at the private server, or at the outside one if that is the parameter."""
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    if getattr(request, "param", "private") == "private":
        monkeypatch.setenv("HRN_HOME", str(request.getfixturevalue("neo4j_home")))
    else:
        address = request.getfixturevalue("outside_server")
        monkeypatch.setenv("NEO4J_URI", address.uri)
        monkeypatch.setenv("NEO4J_PASSWORD", address.password)


@pytest.fixture
def database(server):
    """A connection that can write, as a user's own Cypher does, to a database that was emptied."""
    connection = connect()
    connection.write("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS")
    connection.write("MATCH (n:!_HrnFormat) DELETE n")
    yield connection
    connection.close()


@pytest.fixture
def store(database):
    with Store.open() as opened:
        yield opened


if __name__ == "__main__":
    from hrnplatform.cli.terminal import progress_bar

    with progress_bar() as report:
        jars.install(sorted({jar for lock in LOCKS for jar in jars.read_lock(lock)}), report)
