"""What `hrn db status` says."""

from contextlib import closing
from typing import Any

from hrnplatform.store.address import outside_address
from hrnplatform.store.schema import connect
from hrnplatform.store.server.home import Home
from hrnplatform.store.server.private import IDLE_SECONDS
from hrnplatform.store.server.settings import HOST


def status() -> dict[str, Any]:
    """Starts no server, and never holds the password."""
    if outside_address():
        return {"server": "outside", "state": "running", **_contents()}
    home = Home.of_user()
    state = home.running()
    if not (state and state.ready):
        return {"server": "private", "state": "starting" if state else "stopped", "folder": str(home.folder)}
    browser = {"browser": f"http://{HOST}:{state.http_port}/browser/"} if state.http_port else {}
    return {
        "server": "private",
        "state": "running",
        "stops": "at `hrn db stop`" if state.kept else f"after {IDLE_SECONDS // 60} idle minutes",
        "process": state.pid,
        "folder": str(home.folder),
        "password_file": str(home.password_file),
        **browser,
        **_contents(),
    }


def _contents() -> dict[str, Any]:
    with closing(connect()) as database:
        counts = database.read(
            "RETURN COUNT { (:Network:_Hrn) } AS networks, COUNT { (:Design:_Hrn) } AS designs"
        )
        address = database.address
        return {"uri": str(address), "user": address.user, "version": database.agent, **dict(counts[0])}
