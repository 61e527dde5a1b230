"""A small process beside the private server, which stops it once nobody has used it for a while."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock

from hrnplatform.store.server.home import Home, end_process, process_with
from hrnplatform.store.server.private import note_use


def watch(home: Home, pid: int, idle_seconds: float) -> None:
    """Return when the server is gone. A server whose home was deleted is stopped too."""
    while True:
        time.sleep(min(10.0, idle_seconds / 4))
        if not (server := process_with(pid, home.argument)):
            return
        if not home.folder.is_dir():
            end_process(server)
            return
        if any(c.status == psutil.CONN_ESTABLISHED for c in server.net_connections("tcp")):
            note_use(home)
        elif _is_idle(home, idle_seconds):
            with FileLock(home.lock_file):
                if _is_idle(home, idle_seconds) and (state := home.state()):
                    # From here on, a new command waits for the lock and does not connect.
                    home.record(state._replace(ready=False))
                    end_process(server)


def _is_idle(home: Home, idle_seconds: float) -> bool:
    state = home.state()
    return bool(state and not state.kept and time.time() - home.state_file.stat().st_mtime > idle_seconds)


if __name__ == "__main__":
    # Holding the first command's folder open would keep it from being unmounted or removed.
    os.chdir(Path.cwd().anchor)
    with suppress(psutil.NoSuchProcess):
        watch(Home(Path(sys.argv[1])), int(sys.argv[2]), float(sys.argv[3]))
