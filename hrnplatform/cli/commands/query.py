"""hrn query"""

import csv
import json
import sys
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hrnplatform.cli.terminal import progress_bar, say, show, table
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import figure

if TYPE_CHECKING:
    from hrnplatform.store.queries import Answer

_NAMES = ("network", "design", "site", "duct", "a", "b")
"""Parameters that hold a name or an id, and so stay text even when they look like numbers."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    return (_print_json if as_json else _print_csv if as_csv else _print_table)(answer)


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


def _print_json(answer: "Answer") -> None:
    print(json.dumps([dict(zip(answer.columns, row, strict=True)) for row in answer.rows]))


def _print_csv(answer: "Answer") -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            # A spreadsheet would run such text as a formula.
            return "'" + value if value.startswith(_FORMULA_STARTS) else value
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict | bool) else value

    csv.writer(sys.stdout, lineterminator="\n").writerows(
        map(cell, row) for row in (answer.columns, *answer.rows)
    )


def _print_table(answer: "Answer") -> None:
    columns = range(len(answer.columns))
    figures = [k for k in columns if any(type(row[k]) in (int, float) for row in answer.rows)]
    show(table(answer.columns, ([_cell(value) for value in row] for row in answer.rows), figures))
    if not answer.rows:
        say("No rows.")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\n", "\\n")
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.8g}" if abs(value) < 1e8 else figure(value)
    return "–" if value is None else json.dumps(value, ensure_ascii=False)
