"""Which server to use: the one that NEO4J_URI names, or the private one."""

import os
import re
from dataclasses import dataclass, field

from hrnplatform.model.errors import StoreError
from hrnplatform.store.server.home import Home, State
from hrnplatform.store.server.settings import HOST, USER

_URI = re.compile(r"(bolt|neo4j)(\+s|\+ssc)?://([\w.-]+|\[[\w:.%]+\])(:(?P<port>\d{1,5}))?/?(\?.*)?")


@dataclass(frozen=True)
class Address:
    uri: str = field(repr=False)
    user: str
    password: str | None = field(repr=False)
    database: str | None

    @property
    def auth(self) -> tuple[str, str] | None:
        return None if self.password is None else (self.user, self.password)

    def __str__(self) -> str:
        """The address without any credentials that were written into it."""
        return re.sub(r"^([\w+]+://)?.*@", r"\1", self.uri, flags=re.DOTALL).partition("?")[0]


def outside_address() -> Address | None:
    if not (uri := os.environ.get("NEO4J_URI", "").strip()):
        return None
    user, database = os.environ.get("NEO4J_USERNAME") or USER, os.environ.get("NEO4J_DATABASE") or None
    address = Address(uri, user, os.environ.get("NEO4J_PASSWORD") or None, database)
    if "@" in uri:
        raise StoreError(
            f"NEO4J_URI must be only the address, {address}; "
            "put the credentials in NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    found = _URI.fullmatch(uri)
    if not found or int(found["port"] or 0) > 65535:
        raise StoreError(
            f"NEO4J_URI is {str(address)!r}, but must look like bolt://HOST:7687 or neo4j+s://HOST"
        )
    return address


def private_address(home: Home, state: State) -> Address:
    try:
        password = home.password_file.read_text("utf-8").strip()
    except OSError as error:
        raise StoreError(f"cannot read {home.password_file}: {error.strerror}") from None
    return Address(f"bolt://{HOST}:{state.port}", USER, password, "neo4j")
