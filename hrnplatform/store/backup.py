"""Backs up and restores our nodes through Cypher, which works on any running server."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from hrnplatform.model.errors import InputError
from hrnplatform.store import backup_file, deletion, names, versions
from hrnplatform.store.backup_file import Line, decode, encode
from hrnplatform.store.database import Database
from hrnplatform.store.writer import BATCH, BELONGS, ENDS, OWNS, Elements, Writer, writing

_TREE = f"""
MATCH (n:Network&_Hrn {{hrn_key: $key}})
CALL (n) {{
  MATCH (n) ((:!Site)-[:{OWNS}]->(owned:_Hrn) WHERE {BELONGS}){{0,3}} (x) RETURN x
  UNION
  // A node that a user attached is not marked as ours until the edits are valid.
  MATCH (n)-[:HAS_SITE]->(x:!_Hrn) RETURN x
}}
"""
_STAGED = "MATCH (x:_Hrn {{hrn_key: 'staged:' + {} + ':' + $network}})"
"""Finds a node that is being restored, by its number in the file."""
_IN_SIGHT = frozenset({"Network", "Design", "Site"})
"""A node with one of these labels gets its labels only when its whole network is there."""


def back_up(database: Database, path: Path) -> list[str]:
    """Returns the networks' names."""
    networks = names.all_networks(database)
    with backup_file.written(path) as add:
        for name in networks:
            _dump(database, name, add)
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


def _dump(database: Database, name: str, add: Callable[[Line], None]) -> None:
    with writing(database, name) as writer:
        database.report(f"Backing up {name}", 0, 0)
        # Invalid edits are backed up as they stand.
        with suppress(InputError):
            versions.catch_up(writer)
        # Nodes and relationships are read in one transaction, so that their element ids agree.
        numbers: dict[str, int] = {}
        add(("network", name))
        for rows in writer.batches(f"{_TREE} RETURN elementId(x), labels(x), properties(x)", BATCH // 10):
            numbers |= {row[0]: len(numbers) + k for k, row in enumerate(rows)}
            add(("nodes", [[labels, encode(properties)] for _, labels, properties in rows]))
        leaving = "RETURN elementId(x), [(x)-[r]->(y) | [elementId(y), type(r), properties(r)]]"
        for rows in writer.batches(f"{_TREE} {leaving}", BATCH // 100):
            inside = (
                (a, *link) for a, links in rows for link in links if a in numbers and link[0] in numbers
            )
            add(
                ("relationships", [[numbers[a], numbers[b], kind, encode(own)] for a, b, kind, own in inside])
            )
        database.report(f"Backing up {name}", 1, 1)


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
    count = 0
    withheld: dict[int, list[Any]] = {}
    for kind, rows in lines:
        if kind == "nodes":
            withheld |= _stage_nodes(writer, dict(enumerate(rows, count)))
            count += len(rows)
        else:
            ends = list({number for row in rows for number in row[:2]})
            at = Elements(writer, f"UNWIND $ends AS name {_STAGED.format('name')}", ends=ends)
            writer.each(
                f"{ENDS} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]",
                ([at[a], at[b], type_, decode(own)] for a, b, type_, own in rows),
                staged=True,
            )
    # Each of these is now owned by a loose node, which keeps it out of sight.
    writer.each(
        f"{_STAGED.format('row')} REMOVE x:_HrnLoose, x.hrn_network, x.hrn_key",
        (number for number in range(count) if number not in withheld),
        staged=True,
    )
    writer.commit()
    deletion.hide_network(writer)
    writer.each(
        f"""{_STAGED.format("row[0]")}
        SET x:$(row[1]), x.hrn_key = row[2], x.hrn_network = row[3] REMOVE x:_HrnLoose""",
        ([number, *held] for number, held in withheld.items()),
    )
    writer.sweep()
    writer.database.report(f"Restoring {writer.network}", 1, 1)


def _stage_nodes(writer: Writer, nodes: dict[int, Any]) -> dict[int, list[Any]]:
    """Returns what is withheld from each node that would otherwise be in sight."""
    withheld = {
        number: [labels, own.get("hrn_key"), own.get("hrn_network")]
        for number, (labels, own) in nodes.items()
        if _IN_SIGHT.intersection(labels)
    }
    writer.each(
        "CREATE (x:_Hrn:_HrnLoose) SET x = row[1], x.hrn_network = $network, x:$(row[0])",
        (
            [[] if k in withheld else labels, decode(own) | {"hrn_key": f"staged:{k}:{writer.network}"}]
            for k, (labels, own) in nodes.items()
        ),
        staged=True,
    )
    return withheld
