"""Runs a user's query. The server, and no reading of the text, keeps it from writing."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from neo4j import READ_ACCESS
from neo4j.exceptions import ClientError
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point, WGS84Point

from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.store import names
from hrnplatform.store.database import Database
from hrnplatform.store.library import NamedQuery, named

_SITE_PARAMETERS = ("site", "a", "b")


class Answer(NamedTuple):
    """Rows of JSON values, and the server's warnings, which catch misspelt labels and properties."""

    columns: list[str]
    rows: list[list[Any]]
    warnings: list[str]


def ask(database: Database, text: str, parameters: Mapping[str, Any]) -> Answer:
    """`text` is Cypher, or one word that names a query of the library."""
    if not re.fullmatch(r"[\w.-]*", text.strip()):
        return _run(database, text, parameters, warn=True)
    query = named(text)
    return _run(database, query.cypher, _complete(database, query, dict(parameters)), warn=False)


def _complete(database: Database, query: NamedQuery, given: dict[str, Any]) -> dict[str, Any]:
    """Check a named query's parameters, where a slip would otherwise only give no rows."""
    subject = "design" if "design" in query.examples else "network"
    if "network" in given and subject not in given:
        given[subject] = given.pop("network")
    if subject not in given and len(stored := names.all_networks(database)) == 1:
        given[subject] = stored[0]
    given = query.defaults | given
    problems = [f"{query.name} has no parameter {name!r}" for name in given if name not in query.examples]
    problems += [f"{query.name} needs --param {name}=…" for name in query.examples if name not in given]
    if problems:
        raise InputError(*problems)
    given |= {name: str(value) for name, value in given.items() if name not in query.defaults}
    network = given[subject]
    if subject == "design":
        given[subject], network = names.design_named(database, network)
    names.require_network(database, network)
    _check_sites(database, network, [given[name] for name in _SITE_PARAMETERS if name in given])
    return given


def _check_sites(database: Database, network: str, wanted: list[str]) -> None:
    if not wanted:
        return
    ids = database.read(
        "MATCH (s:Site:_Hrn {hrn_network: $name}) RETURN collect(toString(s.id))", name=network
    )[0][0]
    if unknown := [site for site in wanted if site not in ids]:
        raise InputError(*(f"{network} has no site {site!r}{did_you_mean(site, ids)}" for site in unknown))


def _run(database: Database, cypher: str, parameters: Mapping[str, Any], warn: bool) -> Answer:
    with database.session(READ_ACCESS, notifications=warn) as session:
        try:
            # An explicit transaction is never committed here, and cannot start others of its own.
            transaction = session.begin_transaction()
            result = transaction.run(cypher, dict(parameters))
            columns, rows = list(result.keys()), [[_plain(value) for value in row] for row in result]
            statuses = result.consume().gql_status_objects
        except ClientError as error:
            raise _mistake(error) from None
        except (OverflowError, UnicodeError, TypeError, ValueError) as error:
            raise InputError(f"the query or a parameter cannot be sent to Neo4j: {error}") from None
    return Answer(
        columns, rows, [s.status_description.removeprefix("warn: ") for s in statuses if s.is_notification]
    )


def _mistake(error: ClientError) -> Exception:
    code, message = str(error.code), str(error.message)
    if code.endswith("AccessMode") or "ForbiddenOnReadOnly" in code or "NotALeader" in code:
        return InputError("a query can only read; change a network with `hrn update`, or in `hrn db browser`")
    if code.endswith("ParameterMissing"):
        return InputError(f"{message}; give each with --param NAME=VALUE")
    if any(kind in code for kind in (".Statement.", ".Procedure.", ".Schema.", ".Forbidden", "StartFailed")):
        # A syntax error goes on to list every word that could have come next.
        return InputError(
            "the query failed: " + re.sub(r"(: expected .{80})[^\n]*( \(line \d)", r"\1…\2", message)
        )
    return error


def _plain(value: Any) -> Any:
    """Nodes and relationships become their properties, and a path the list of those."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict | Node | Relationship):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Point):
        axes = ("longitude", "latitude", "height") if isinstance(value, WGS84Point) else "xyz"
        return dict(zip(axes, value, strict=False))
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return _plain([value.start_node, *(part for step in steps for part in step)])
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.hex() if isinstance(value, bytes | bytearray) else str(value)
