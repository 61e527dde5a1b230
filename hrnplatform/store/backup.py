"""Backs up and restores our nodes through Cypher, which works on any running server."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from neo4j import READ_ACCESS

from hrnplatform.model.errors import InputError
from hrnplatform.store import backup_file, deletion, names, versions
from hrnplatform.store.backup_file import Line, decode, encode
from hrnplatform.store.database import CYPHER_5, Database
from hrnplatform.store.writer import BATCH, ENDS, OWNS, Writer, key_of, writing

_TREE = f"MATCH (:Network&_Hrn {{hrn_key: $key}})-[:{OWNS}*0..3]->(x) WITH DISTINCT x"
_IN_SIGHT = frozenset({"Network", "Design", "Site"})
"""A node with one of these labels gets its labels only when its whole network is there."""


def back_up(database: Database, path: Path) -> list[str]:
    """Returns the networks' names."""
    networks = names.all_networks(database)
    backup_file.write(path, (line for name in networks for line in _dump(database, name)))
    return networks


def restore(database: Database, path: Path, replace: bool) -> list[str]:
    """Each network appears whole or not at all. Stored networks of other names stay as they are."""
    taken = _survey(path)
    _check_names(database, taken, replace)
    lines = _by_network(backup_file.read(path))
    for name, own in groupby(lines, key=lambda line: line[0]):
        with writing(database, name) as writer:
            _check_names(database, {name: taken[name]}, replace)
            _load(writer, (line for _, line in own))
    return list(taken)


def _dump(database: Database, name: str) -> Iterator[Line]:
    with writing(database, name) as writer:
        database.report(f"Backing up {name}", 0, 0)
        # Invalid edits are backed up as they stand.
        with suppress(InputError):
            versions.catch_up(writer)
        numbers: dict[str, int] = {}
        yield "network", name
        for rows in _batches(database, name, "RETURN elementId(x), labels(x), properties(x)", BATCH // 10):
            numbers |= {row[0]: len(numbers) + k for k, row in enumerate(rows)}
            yield "nodes", [[labels, encode(properties)] for _, labels, properties in rows]
        leaving = "RETURN elementId(x), [(x)-[r]->(y) | [elementId(y), type(r), properties(r)]]"
        for rows in _batches(database, name, leaving, BATCH // 100):
            inside = (
                (a, *link) for a, links in rows for link in links if a in numbers and link[0] in numbers
            )
            yield "relationships", [[numbers[a], numbers[b], kind, encode(own)] for a, b, kind, own in inside]
        database.report(f"Backing up {name}", 1, 1)


def _batches(database: Database, name: str, result: str, size: int) -> Iterator[list[Any]]:
    with database.session(READ_ACCESS) as session:
        rows = iter(session.run(f"{CYPHER_5}{_TREE} {result}", key=key_of(name)))
        while batch := list(islice(rows, size)):
            yield batch


def _by_network(lines: Iterable[Line]) -> Iterator[tuple[str, Line]]:
    name = ""
    for kind, content in lines:
        if kind == "network":
            name = content
        else:
            yield name, (kind, content)


def _survey(path: Path) -> dict[str, list[str]]:
    """Read the file through before anything is written. Returns each network's designs."""
    designs: dict[str, list[str]] = {}
    counts: dict[str, int] = {}
    try:
        for name, (kind, rows) in _by_network(backup_file.read(path)):
            names.check_new(name)
            if kind == "nodes":
                nodes = [(labels, decode(own)) for labels, own in rows]
                designs.setdefault(name, []).extend(
                    own["name"] for labels, own in nodes if "Design" in labels
                )
                counts[name] = counts.get(name, 0) + len(rows)
            elif not all(0 <= min(a, b) <= max(a, b) < counts[name] for a, b, _, _ in rows):
                raise backup_file.damaged(path)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise backup_file.damaged(path) from None
    return designs


def _check_names(database: Database, wanted: dict[str, list[str]], replace: bool) -> None:
    rows = database.read("MATCH (x:_Hrn&(Network|Design)) RETURN x.name, coalesce(x.network, x.name)")
    owner, problems = {row[0]: row[1] for row in rows}, []
    for network, designs in wanted.items():
        if owner.get(network) == network and not replace:
            problems.append(
                f"the network {network!r} is stored already; --replace puts the backup in its place"
            )
        problems += [
            f"the name {name!r} is in use by the network {owner[name]!r}; delete that {name!r} first"
            for name in (network, *designs)
            if owner.get(name, network) != network
        ]
    if problems:
        raise InputError(*problems)


def _load(writer: Writer, lines: Iterable[Line]) -> None:
    writer.database.report(f"Restoring {writer.network}", 0, 0)
    nodes: list[str] = []
    withheld: dict[str, list[Any]] = {}
    for kind, rows in lines:
        if kind == "nodes":
            nodes += _stage_nodes(writer, rows, withheld)
        else:
            writer.each(
                f"{ENDS} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]",
                ([nodes[a], nodes[b], type_, decode(own)] for a, b, type_, own in rows),
                staged=True,
            )
    # Each of these is now owned by a loose node, which keeps it out of sight.
    writer.each(
        "MATCH (x) WHERE elementId(x) = row REMOVE x:_HrnLoose, x.hrn_network",
        (node for node in nodes if node not in withheld),
        staged=True,
    )
    writer.commit()
    deletion.hide_network(writer)
    writer.each(
        "MATCH (x) WHERE elementId(x) = row[0] SET x:$(row[1]), x.hrn_key = row[2], x.hrn_network = row[3] "
        "REMOVE x:_HrnLoose",
        ([node, *held] for node, held in withheld.items()),
    )
    writer.sweep()
    writer.database.report(f"Restoring {writer.network}", 1, 1)


def _stage_nodes(writer: Writer, rows: list[Any], withheld: dict[str, list[Any]]) -> list[str]:
    made = writer.each(
        """
        CREATE (x:_Hrn:_HrnLoose) SET x = row[2], x.hrn_network = $network, x:$(row[1])
        RETURN row[0] AS number, elementId(x) ORDER BY number
        """,
        (
            [k, [] if _IN_SIGHT.intersection(labels) else labels, decode(own) | {"hrn_key": None}]
            for k, (labels, own) in enumerate(rows)
        ),
        staged=True,
    )
    for (labels, own), (_, node) in zip(rows, made, strict=True):
        if _IN_SIGHT.intersection(labels):
            withheld[node] = [labels, own.get("hrn_key"), own.get("hrn_network")]
    return [node for _, node in made]
