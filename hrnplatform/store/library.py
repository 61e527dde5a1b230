"""The named queries in cypher/queries/."""

import json
import re
from typing import Any, NamedTuple

from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.store.schema import CYPHER

_PARAMETER = re.compile(r"^// :param (\w+) => (.+)$", re.MULTILINE)


class NamedQuery(NamedTuple):
    """A file's first line says what it is for, and its `:param` lines give an example of each parameter.

    An example that is a number is also the default.
    """

    name: str
    purpose: str
    examples: dict[str, Any]
    cypher: str

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: value for name, value in self.examples.items() if not isinstance(value, str)}


def library() -> dict[str, NamedQuery]:
    queries = {}
    for file in sorted((CYPHER / "queries").glob("*.cypher")):
        cypher = file.read_text("utf-8")
        examples = {name: json.loads(example) for name, example in _PARAMETER.findall(cypher)}
        queries[file.stem] = NamedQuery(
            file.stem, cypher.splitlines()[0].removeprefix("// "), examples, cypher
        )
    return queries


def named(name: str) -> NamedQuery:
    queries = library()
    if query := queries.get(name.strip().replace("_", "-")):
        return query
    raise InputError(f"no query is named {name!r}{did_you_mean(name, queries) or '; see `hrn query --list`'}")
