"""What the store's tests share."""

import signal
import subprocess
import sys
from collections import Counter

from hrnplatform.store import push, writer

ODD = """O'Neil "x" `y` {z} $p \\ }) DETACH DELETE n //\n<é>"""

_KILLED = """
import os, signal, sys
from hrnplatform.cli.app import run
from hrnplatform.store import push, writer

writer.BATCH = push.MOST_IN_PLACE = 10
send = writer.Writer.run

def send_then_die(self, cypher, **parameters):
    rows = send(self, cypher, **parameters)
    if sys.argv[1] in cypher:
        os.kill(os.getpid(), signal.SIGKILL)
    return rows

writer.Writer.run = send_then_die
run(sys.argv[2:])
"""


def kill_after(statement, *words):
    """Runs `hrn` with small batches, and kills it once it has sent a statement that holds this text."""
    ended = subprocess.run([sys.executable, "-c", _KILLED, statement, *map(str, words)], timeout=300)
    assert ended.returncode == -signal.SIGKILL


def small_batches(monkeypatch):
    """Sends a small network the way of a large one."""
    monkeypatch.setattr(writer, "BATCH", 10)
    monkeypatch.setattr(push, "MOST_IN_PLACE", 0)


def column(store, cypher, **parameters):
    return [value for row in store.query(cypher, **parameters) for value in row.values()]


def labelled(store, network, label):
    cypher = "MATCH (:Network {name: $network})-[:HAS_SITE]->(s) WHERE $label IN labels(s) RETURN s.id"
    return sorted(column(store, cypher, network=network, label=label))


def hubs_of(design):
    return sorted({hub for group in design.groups for hub in group.hubs})


def everything(database):
    """All nodes and relationships, by their content."""

    def text(entity, kinds):
        return repr((sorted(kinds), sorted((name, repr(value)) for name, value in entity.items())))

    nodes = {n.element_id: text(n, n.labels) for (n,) in database.read("MATCH (n:!_HrnFormat) RETURN n")}
    links = [
        (nodes[r.start_node.element_id], text(r, [r.type]), nodes[r.end_node.element_id])
        for (r,) in database.read("MATCH ()-[r]->() RETURN r")
    ]
    return Counter([*nodes.values(), *links])
