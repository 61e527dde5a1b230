"""The folder of a private server, and the process that runs in it."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import platformdirs
import psutil

from hrnplatform.system.files import write_whole

_PATIENCE = 60
"""Seconds that a server gets to stop in good order."""


class State(NamedTuple):
    """The last start. `http_port` is set if the server has Browser; a `kept` one never stops by itself."""

    pid: int
    port: int
    http_port: int | None = None
    kept: bool = False
    ready: bool = False
    watcher: int | None = None


@dataclass(frozen=True)
class Home:
    folder: Path

    @classmethod
    def of_user(cls) -> "Home":
        root = os.environ.get("HRN_HOME") or platformdirs.user_data_dir("hrnplatform", appauthor=False)
        return cls(Path(root).expanduser().resolve() / "neo4j")

    @property
    def password_file(self) -> Path:
        return self.folder / "password"

    @property
    def lock_file(self) -> Path:
        """Locked during a start or stop, by the operating system, so a killed command leaves it free."""
        return self.folder / "server.lock"

    @property
    def log_file(self) -> Path:
        """Neo4j's short log, and whatever Java prints, since the last start."""
        return self.folder / "logs" / "neo4j.log"

    @property
    def state_file(self) -> Path:
        """Its time of change is the server's last use."""
        return self.folder / "server.json"

    @property
    def argument(self) -> str:
        """The word on a command line that marks this home's server."""
        return f"--home-dir={self.folder}"

    def state(self) -> State | None:
        try:
            state = State(**json.loads(self.state_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        return state if isinstance(state.pid, int) and isinstance(state.port, int) else None

    def record(self, state: State) -> State:
        write_private(self.state_file, json.dumps(state._asdict()))
        return state

    def running(self) -> State | None:
        """The recorded state, if that very server is still alive."""
        state = self.state()
        return state if state and process_with(state.pid, self.argument) else None

    def end_server(self) -> bool:
        """Stop this home's server, even one whose record is lost. False if none ran."""
        servers = [found for pid in psutil.pids() if (found := process_with(pid, self.argument))]
        for server in servers:
            end_process(server)
        return bool(servers)


def process_with(pid: int | None, argument: str) -> psutil.Process | None:
    """The live process, if its command line has the argument: a number alone may have been reused."""
    try:
        process = psutil.Process(pid) if pid and pid > 0 else None
        return process if process and argument in process.cmdline() else None
    except psutil.Error:
        return None


def end_process(process: psutil.Process) -> None:
    for send in (process.terminate, process.kill):
        try:
            send()
            for _ in range(10 * _PATIENCE):
                # Where nothing reaps orphans, as in some containers, a stopped process stays a zombie.
                if not psutil.wait_procs([process], 0.1)[1] or _is_spent(process):
                    return
        except psutil.NoSuchProcess:
            return


def _is_spent(process: psutil.Process) -> bool:
    return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1


def write_private(file: Path, text: str, encoding: str = "utf-8") -> None:
    write_whole(file, text.encode(encoding), private=True)
