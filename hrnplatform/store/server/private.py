"""Starts the private server when it is needed, and stops it. One command at a time does either."""

import subprocess
import sys
from contextlib import suppress

import psutil

from hrnplatform.model.errors import StoreError
from hrnplatform.model.progress import Report, silent
from hrnplatform.store.errors import InstallError
from hrnplatform.store.server.home import Home, State, end_process, process_with
from hrnplatform.store.server.settings import settings

IDLE_SECONDS = 30 * 60
_MAIN_CLASS = "org.neo4j.server.Neo4jCommunity"
_WATCHER = "hrnplatform.store.server.watcher"
_PORT_ATTEMPTS = 3


def ensure(home: Home, report: Report = silent, *, keep: bool = False, browser: bool = False) -> State:
    """The running server, installed and started first if need be. With `keep`, it never stops by itself."""
    note_use(home)
    state = home.running()
    as_asked = state and state.ready and (state.kept or not keep) and (state.http_port or not browser)
    if state and as_asked and (state.kept or _watcher(home, state)):
        return state
    # Imported late, so that a query to a running server starts quickly.
    from filelock import FileLock, Timeout

    try:
        home.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = FileLock(home.lock_file)
        try:
            lock.acquire(timeout=0.5)
        except Timeout:
            report("Waiting for another command to start Neo4j", 0, 0)
            lock.acquire()
    except OSError as error:
        raise InstallError(
            f"cannot install Neo4j in {home.folder}: {error.strerror}. "
            "Set HRN_HOME to a folder that you can write to"
        ) from None
    try:
        return _bring_up(home, report, keep, browser)
    finally:
        lock.release()


def stop(home: Home) -> bool:
    """False if it was not running."""
    from filelock import FileLock

    if not home.folder.is_dir():
        return False
    with FileLock(home.lock_file):
        if (state := home.state()) and (watcher := _watcher(home, state)):
            end_process(watcher)
        return home.end_server()


def note_use(home: Home) -> None:
    with suppress(OSError):
        if home.state_file.exists():
            home.state_file.touch()


def _bring_up(home: Home, report: Report, keep: bool, browser: bool) -> State:
    from hrnplatform.store.server import launch

    state = home.running()
    keep = keep or bool(state and state.kept)
    # A command that was killed while it waited leaves a server that is starting still.
    up = state and (state.ready or launch.wait_until_started(home, state.pid))
    if not state or not up or (browser and not state.http_port):
        state = _start(home, report, browser)
    return home.record(_watched(home, state)._replace(ready=True, kept=keep))


def _start(home: Home, report: Report, browser: bool) -> State:
    from hrnplatform.store.server import jars, launch

    locks = (jars.SERVER_LOCK, jars.BROWSER_LOCK) if browser else (jars.SERVER_LOCK,)
    files = jars.install([jar for lock in locks for jar in jars.read_lock(lock)], report)
    report("Starting Neo4j", 0, 0)
    last = home.state()
    home.end_server()
    for _ in range(_PORT_ATTEMPTS):
        port = launch.free_port(last.port if last else None)
        http_port = launch.free_port(last.http_port if last else None) if browser else None
        launch.configure(home, settings(port, http_port))
        launch.set_password(home, files)
        state = State(launch.spawn_server(home, files, _MAIN_CLASS), port, http_port)
        state = home.record(_watched(home, state))
        if launch.wait_until_started(home, state.pid):
            report("Starting Neo4j", 1, 1)
            return state
        last = None
    raise StoreError(f"the private Neo4j server found no free port; see {home.log_file}")


def _watched(home: Home, state: State) -> State:
    from hrnplatform.store.server.launch import detach

    if _watcher(home, state):
        return state
    command = [sys.executable, "-P", "-m", _WATCHER, str(home.folder), str(state.pid), str(IDLE_SECONDS)]
    return state._replace(watcher=detach(command, subprocess.DEVNULL))


def _watcher(home: Home, state: State) -> psutil.Process | None:
    return process_with(state.watcher, str(home.folder)) and process_with(state.watcher, _WATCHER)
