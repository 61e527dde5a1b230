"""The flags that say how to solve, and where the result goes."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from hrnplatform.model.run import Construction, Descent, Method, Run, Solver


def _run(help: str, metavar: str | None = None, default: str | bool = True) -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=default, rich_help_panel="Solving")


def _published(help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, show_default=False, rich_help_panel="Published methods")


def _output(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False, rich_help_panel="Output")


@dataclass(frozen=True)
class RunFlags:
    method: Annotated[Method, _run("auto finds a good design at once, then works on the proof.")] = Run.method
    solver: Annotated[Solver, _run("The tuned engine, or PuLP models solved by CBC.")] = Run.solver
    time_limit: Annotated[float, _run("Stop after this long, not counting compiling.", "SECONDS")] = (
        Run.time_limit
    )
    gap: Annotated[float, _run("Stop this close to the bound: 0.01 is 1%.", "FRACTION")] = Run.gap
    seed: Annotated[int, _run("Seed of the search.", "N")] = Run.seed
    workers: Annotated[int | None, _run("Cores to use.", "N", "all")] = None
    as_published: Annotated[
        bool, _published("Two-stage on CBC with no speed-ups and no stored rings.", "--as-published")
    ] = False
    start: Annotated[Construction | None, _published("Ring annealing: how to build the first design.")] = None
    no_precedence: Annotated[bool, _published("Ring annealing: no precedence list.", "--no-precedence")] = (
        False
    )
    greedy: Annotated[bool, _published("Mesh annealing: never accept a dearer grouping.", "--greedy")] = False
    descent: Annotated[
        Descent | None,
        _published("Mesh annealing: take the first link change that helps (default), or the best."),
    ] = None

    def run(self) -> Run:
        values = asdict(self)
        return Run(precedence=not values.pop("no_precedence"), **values)


@dataclass(frozen=True)
class OutputFlags:
    accept: Annotated[bool, _output("Make the result the network's current design.", "--accept")] = False
    name: Annotated[str | None, _output("The design's name.", metavar="NAME")] = None
    json: Annotated[bool, _output("Print the design as JSON, in place of the summary.", "--json")] = False
    output: Annotated[
        Path | None, _output("Write the design to a JSON file.", "--output", "-o", metavar="FILE")
    ] = None
    write_model: Annotated[
        Path | None, _output("With --solver cbc: save the final program as .lp or .mps.", metavar="FILE")
    ] = None
