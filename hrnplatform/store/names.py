"""The one namespace of networks and designs."""

from shlex import quote
from typing import Literal

from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.store.database import Database
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.writer import key_of

MAX_NAME_LENGTH = 600
Kind = Literal["network", "design"]


def kind(database: Database, name: str) -> Kind | None:
    if not _is_storable(name):
        return None
    rows = database.read("MATCH (n:_Hrn&(Network|Design) {hrn_key: $key}) RETURN n:Network", key=key_of(name))
    return None if not rows else "network" if rows[0][0] else "design"


def check_new(name: str) -> None:
    if not name.strip() or not _is_storable(name):
        raise InputError(f"a name must be 1 to {MAX_NAME_LENGTH} characters of plain text, not {name[:40]!r}")


def require_network(database: Database, name: str) -> None:
    found = kind(database, name)
    if found == "design":
        raise NotStoredError(f"{name!r} is a design, not a network")
    if found is None:
        raise unknown(database, name, "network")


def design_named(database: Database, name: str) -> tuple[str, str]:
    """The design's name and its network's. A network's name stands for its accepted design."""
    found = kind(database, name)
    if found is None:
        raise unknown(database, name, "design or network")
    rows = database.read(
        """
        MATCH (x:_Hrn {hrn_key: $key})-[:ACCEPTED*0..1]->(d:Design:_Hrn)
        RETURN d.name, d.network
        """,
        key=key_of(name),
    )
    if rows:
        return rows[0][0], rows[0][1]
    drafts = database.read(
        "MATCH (:_Hrn {hrn_key: $key})-[:HAS_DESIGN]->(d) RETURN d.name ORDER BY d.created DESC LIMIT 1",
        key=key_of(name),
    )
    step = f"`hrn accept {quote(drafts[0][0])}`" if drafts else f"`hrn design {quote(name)} --accept`"
    raise NotStoredError(f"the network {name!r} has no accepted design; run {step}")


def all_networks(database: Database) -> list[str]:
    return [row[0] for row in database.read("MATCH (n:Network:_Hrn) RETURN n.name ORDER BY n.name")]


def unknown(database: Database, name: str, what: str) -> NotStoredError:
    known = [row[0] for row in database.read("MATCH (n:_Hrn&(Network|Design)) RETURN n.name")]
    return NotStoredError(
        f"no stored {what} is named {name!r}{did_you_mean(name, known) or '; see `hrn list`'}"
    )


def _is_storable(name: str) -> bool:
    return len(name) <= MAX_NAME_LENGTH and not any(c == "\0" or "\ud800" <= c <= "\udfff" for c in name)
