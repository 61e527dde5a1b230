"""Neo4j Browser, which the private server offers only when asked."""

from contextlib import closing
from urllib.parse import urlencode

from hrnplatform.model.errors import StoreError
from hrnplatform.model.progress import Report
from hrnplatform.store.database import Database
from hrnplatform.store.server import private
from hrnplatform.store.server.home import Home
from hrnplatform.store.server.settings import HOST, USER
from hrnplatform.store.writer import networks_being_written


def browser_url(home: Home, report: Report) -> str:
    """A server that runs without Browser is restarted with it, unless that would cut a write short."""
    if (state := home.running()) and not state.http_port:
        with closing(Database(report)) as database:
            if busy := networks_being_written(database):
                raise StoreError(f"another command is writing to {min(busy)}; try again when it is done")
    state = private.ensure(home, report, browser=True)
    connection = urlencode({"dbms": f"bolt://{USER}@{HOST}:{state.port}"}, safe=":/@")
    return f"http://{HOST}:{state.http_port}/browser/?{connection}"
