"""CBC as a child process, which leaves neither itself nor its files behind."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from hrnplatform.model.errors import SolverError

_POLL = 0.02
_WIND_UP = 0.5
"""Seconds that CBC gets to write what it has, once it is told to stop."""
_CLEAN_UP = 'read line; rm -rf -- "$0" 2>/dev/null || rm -rf -- "$0"; kill -s KILL 0'


class CbcError(SolverError):
    """CBC is missing, was killed, or gave an answer that makes no sense."""


class CbcWorkspace(NamedTuple):
    """The files of one run of CBC, and the process `group` that it runs in."""

    folder: Path
    group: int | None

    @property
    def model(self) -> Path:
        return self.folder / "model.mps"

    @property
    def log(self) -> Path:
        return self.folder / "log.txt"

    @property
    def answer(self) -> Path:
        return self.folder / "answer.bin"


@contextmanager
def workspace() -> Iterator[CbcWorkspace]:
    """A temporary folder and a process group, both of which end with this process, however that ends.

    The group's leader is a shell that waits on a pipe from us, and cleans up when the pipe closes.
    """
    with tempfile.TemporaryDirectory(prefix="hrn-cbc-") as folder:
        if os.name != "posix":
            yield CbcWorkspace(Path(folder), None)
            return
        command = ["/bin/sh", "-c", _CLEAN_UP, folder]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0
        ) as leader:
            try:
                yield CbcWorkspace(Path(folder), leader.pid)
            finally:
                shutil.rmtree(folder, ignore_errors=True)
                leader.kill()


def run(
    program: str, arguments: list[str], space: CbcWorkspace, remaining: Callable[[], float]
) -> bool | None:
    """Whether CBC ended before its time did, or None if it had to be killed.

    A CBC that runs out of time can call a feasible model infeasible, so only an early end is a proof.
    """
    seconds = min(max(remaining(), 0.01), 1e7)
    command = [program, space.model.name, "-timeMode", "elapsed", "-seconds", f"{seconds + _POLL:.3f}"]
    # CBC crashes if it is asked for its text answer to some infeasible models, so the log gives the verdict.
    command += [*arguments, "-saveSolution", space.answer.name]
    began, (folder, group) = time.monotonic(), space
    with space.log.open("wb") as log:
        try:
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=group
            )
        except OSError as error:
            raise CbcError(f"CBC ({program}) cannot be started: {error.strerror}") from None
    try:
        while process.poll() is None and remaining():
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL)
        if process.returncode is None:
            process.send_signal(signal.SIGINT if group else signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_WIND_UP)
            return False if process.returncode == 0 else None
    finally:
        process.kill()
        process.wait()
    if code := process.returncode:
        raise CbcError(
            f"CBC was killed by signal {-code}" if code < 0 else f"CBC failed with exit code {code}"
        )
    return time.monotonic() - began < seconds
