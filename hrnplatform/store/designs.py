"""Saves, loads and accepts designs."""

import json
from dataclasses import asdict
from shlex import quote
from typing import Any

from hrnplatform.model.design import Design
from hrnplatform.model.errors import InputError
from hrnplatform.store import (
    candidates,
    catalogue,
    groups,
    hierarchy,
    names,
    placing,
    records,
    sites,
    versions,
)
from hrnplatform.store.database import Database
from hrnplatform.store.drawing import plain, site_properties
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.writer import Writer, key_of


def save(writer: Writer, design: Design, key: str | None) -> str:
    if design.name is not None and _is_stored(writer.database, design.name, design):
        return design.name
    if design.groups:
        design.evaluation  # noqa: B018 (an invalid design is refused before anything is written)
    version, where = placing.place(writer, design.network)
    at = sites.provide(writer, {s.id: site_properties(s, writer.network) for s in design.network.sites})
    writer.commit()
    rings = candidates.within_limits(design.candidates)
    root = f"staged:design:{writer.network}"
    writer.run(
        """
        CREATE (d:_Hrn:_HrnLoose {hrn_network: $network, hrn_key: $root})
        CREATE (d)-[:HAS_RECORD]->(:_Hrn:_HrnRecord {data: $record})
        """,
        root=root,
        record=records.pack_design(design, rings, is_part=where is not None),
    )
    writer.expect("Storing the design", groups.count_rows(design))
    groups.stage(writer, design, root, at)
    candidates.add(writer, rings)
    name = design.name or _next_name(writer)
    writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v {number: $design.version})
        MATCH (d:_Hrn {hrn_key: $root})
        SET d = $design, d.created = datetime.realtime(), d:Design REMOVE d:_HrnLoose
        CREATE (n)-[:HAS_DESIGN]->(d)-[:FOR_VERSION]->(v)
        WITH n, d MATCH (n)-[:HAS_DESIGN]->(parent {name: d.parent}) WHERE parent <> d
        CREATE (d)-[:DERIVED_FROM]->(parent)
        """,
        root=root,
        design=_properties(design, name) | {"version": version, "where": where, "key": key},
    )
    return name


def load(database: Database, name: str) -> Design:
    name, network = names.design_named(database, name)
    rows = database.read(
        "MATCH (d:_Hrn {hrn_key: $key})-[:HAS_RECORD]->(record) RETURN d.version, record.data",
        key=key_of(name),
    )
    if not rows:
        raise NotStoredError(f"the record of the design {name!r} has been deleted")
    return records.unpack_design(name, rows[0][1], versions.recorded(database, network, rows[0][0]).network)


def accept(writer: Writer, name: str) -> None:
    now = versions.catch_up(writer).number
    design, network = catalogue.design(writer.database, name), quote(writer.network)
    if not design.groups:
        raise nothing_to_accept(name, design.status)
    if design.out_of_date:
        accepted = catalogue.networks(writer.database, writer.network)[0].accepted
        raise InputError(
            f"{name} was made for version {design.version} of {writer.network}, "
            f"whose current version is {now}; "
            f"run `hrn {'reoptimize' if accepted else 'design'} {network}` and accept its result"
        )
    hierarchy.choose(writer, key_of(name))


def nothing_to_accept(name: str, status: str) -> InputError:
    return InputError(f"{name} is {status} and has no groups, so there is nothing to accept")


def _is_stored(database: Database, name: str, design: Design) -> bool:
    """True for the very same design. A name is never taken from anything else."""
    names.check_new(name)
    kind = "network" if name == design.network.name else names.kind(database, name)
    if kind and (kind == "network" or load(database, name) != design):
        advice = "" if kind == "network" else f", or run `hrn delete {quote(name)}` first"
        raise InputError(f"{name!r} is the name of a {kind} already; choose another with --name{advice}")
    return kind is not None


def _next_name(writer: Writer) -> str:
    """Numbers are never used again, so that an old note never points at another design."""
    while True:
        number = writer.run(
            "MATCH (n:_Hrn {hrn_key: $key}) SET n.hrn_count = coalesce(n.hrn_count, 0) + 1 RETURN n.hrn_count"
        )[0][0]
        if not names.kind(writer.database, name := f"{writer.network}-{number}"):
            return name


def _properties(design: Design, name: str) -> dict[str, Any]:
    texts = {field: getattr(design, field) for field in ("status", "method", "solver", "reason", "parent")}
    numbers = {field: getattr(design, field) for field in ("cost", "lower_bound", "gap", "seconds")}
    numbers |= {f"cost_{part}": cost for part, cost in (asdict(design.costs) if design.costs else {}).items()}
    return {
        "hrn_key": key_of(name),
        "name": name,
        "network": design.network.name,
        "seed": plain(design.seed),
        "levels": design.layout.depth,
        "groups": len(design.layout.local),
        "options": json.dumps(design.options.to_dict(), ensure_ascii=False),
        **{field: plain(text) for field, text in texts.items() if text is not None},
        **{field: float(number) for field, number in numbers.items() if number is not None},
    }
