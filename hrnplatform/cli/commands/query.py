"""hrn query"""

import json
import sys
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from hrnplatform.cli.terminal import progress_bar, say, show
from hrnplatform.model.errors import InputError

_NAMES = ("network", "design", "site", "duct", "a", "b")
"""Parameters that hold a name or an id, and so stay text even when they look like numbers."""


def command(
    query: Annotated[
        str | None, typer.Argument(help="Cypher, a .cypher file, or a name from --list.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="NAME=VALUE", help="A parameter, as JSON or text; repeatable."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list of rows.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    list_: Annotated[bool, typer.Option("--list", help="List the named queries.")] = False,
    cypher: Annotated[
        bool, typer.Option("--cypher", help="Print a named query instead of running it.")
    ] = False,
) -> None:
    """Ask the graph a read-only question."""
    if as_json and as_csv:
        raise InputError("choose one of --json and --csv")
    if not list_ and not (query and query.strip()):
        raise InputError("give a Cypher query, or the name of one from `hrn query --list`")
    _import_driver_alone()
    from hrnplatform.cli.answer import print_csv, print_json, print_table
    from hrnplatform.store import library, queries, schema

    if list_ or not query:
        rows = [[q.name, list(q.examples), q.purpose] for q in library.library().values()]
        answer = queries.Answer(["query", "parameters", "purpose"], rows, [])
    elif cypher:
        return show(library.named(query).cypher.rstrip())
    else:
        text, parameters = _text(query), dict(map(_parameter, param or ()))
        with progress_bar() as report, closing(schema.connect(report)) as database:
            answer = queries.ask(database, text, parameters)
    for warning in answer.warnings:
        say(f"warning: {warning}")
    return (print_json if as_json else print_csv if as_csv else print_table)(answer)


def _import_driver_alone() -> None:
    """The driver loads these if they are installed, which takes longer than all the rest of a query."""
    unwanted = [name for name in ("numpy", "pandas", "pyarrow") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(unwanted))  # type: ignore[arg-type]
    try:
        import_module("neo4j")
    finally:
        for name in unwanted:
            del sys.modules[name]


def _text(query: str) -> str:
    if not query.endswith(".cypher"):
        return query
    try:
        return Path(query).read_text("utf-8-sig")
    except FileNotFoundError:
        raise InputError(f"{query}: no such file") from None
    except UnicodeDecodeError:
        raise InputError(f"{query} is not UTF-8 text") from None


def _parameter(pair: str) -> tuple[str, Any]:
    name, equals, text = pair.partition("=")
    if not (name and equals):
        raise InputError(f"--param takes NAME=VALUE, not {pair!r}")
    with suppress(ValueError, RecursionError):
        value = json.loads(text, parse_constant=str)
        if name not in _NAMES or isinstance(value, str):
            return name, value
    return name, text
