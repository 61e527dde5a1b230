"""What every benchmark shares: its arguments, a solve, and a Markdown table."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hrnplatform.model.design import Design
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve


def parser(description: str | None) -> argparse.ArgumentParser:
    found = argparse.ArgumentParser(description=description)
    found.add_argument("--quick", action="store_true", help="a small form that only shows that it runs")
    found.add_argument("--data", type=Path, help="a folder of published instances; see docs/benchmarks.md")
    return found


def design(network: Network, options: Options, **run: Any) -> Design:
    return solve(Problem.of(network, options), Run(**run))


def seconds_to(found: Design, cost: float) -> float | None:
    """When the solve first held a design as cheap as `cost`."""
    reached = (m.seconds for m in found.history if m.cost is not None and m.cost <= cost * (1 + 1e-9))
    return next(reached, None)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Prints each row as it arrives, so that `rows` can be a generator of slow runs."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return "–" if value is None else str(value)
