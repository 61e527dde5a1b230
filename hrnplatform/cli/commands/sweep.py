"""hrn sweep"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from hrnplatform.cli.design_flags import DesignFlags
from hrnplatform.cli.flags import spread
from hrnplatform.cli.read_flags import ReadFlags
from hrnplatform.cli.run_flags import RunFlags
from hrnplatform.cli.terminal import progress_bar, say
from hrnplatform.model.errors import InputError


@spread
def command(
    source: Annotated[
        list[str], typer.Argument(help="A stored network, one or several files, or a topohub: name.")
    ],
    rules: DesignFlags,
    run: RunFlags,
    reading: ReadFlags,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            help="An option and its values: max-ring-size=4,6,8. Repeatable.", metavar="OPTION=A,B,…"
        ),
    ] = None,
    growth: Annotated[str, typer.Option(help="Factors on all demands: 1,1.5,2.", metavar="A,B,…")] = "1",
    seeds: Annotated[str | None, typer.Option(help="Seeds to try: 0,1,2.", metavar="A,B,…")] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A Dask scheduler, in place of local processes.", metavar="ADDRESS")
    ] = None,
    where: Annotated[
        str | None,
        typer.Option(help="Design only the sites s for which this Cypher holds.", metavar="PREDICATE"),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write an HTML page with a plot.", metavar="FILE")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the rows as JSON.")] = False,
) -> None:
    """Design every combination of options, growth and seeds, and compare cable with traffic."""
    from hrnplatform.cli.swept import check_page, print_sweep
    from hrnplatform.workflows.sources import Source
    from hrnplatform.workflows.sweep import sweep
    from hrnplatform.workflows.sweep_grid import Grid
    from hrnplatform.workflows.watcher import Watcher

    swept = Source(source, reading.hints(None), where)
    check_page(output, swept.files)
    grid = Grid(
        rules.options(), run.run(), _axes(vary or []), _values(growth), _values(seeds) if seeds else ()
    )
    with progress_bar() as step:
        found = sweep(swept, grid, scheduler, Watcher(step, tell=say))
    print_sweep(found, output, as_json)


def _axes(lines: list[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for line in lines:
        name, _, values = line.partition("=")
        name = name.strip().lstrip("-").replace("-", "_")
        if not values:
            raise InputError(f"--vary takes OPTION=A,B,… such as max-ring-size=4,6,8, not {line!r}")
        if name in ("seed", "growth"):
            raise InputError(f"--vary {line}: use {'--seeds' if name == 'seed' else '--growth'} {values}")
        axes.setdefault(name, []).extend(values.split(",") if name == "hub" else _values(values))
    return axes


def _values(text: str) -> list[Any]:
    return [_value(word.strip()) for word in text.split(",")]


def _value(word: str) -> Any:
    if ":" in word:
        return tuple(map(_value, word.split(":")))
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return None if word == "none" else word
