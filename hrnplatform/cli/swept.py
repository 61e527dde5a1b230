"""What `hrn sweep` prints and writes."""

import json
from collections.abc import Sequence
from pathlib import Path

import typer

from hrnplatform.analysis.trade_offs import unbeaten
from hrnplatform.cli.terminal import say, show, table
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import figure, percent
from hrnplatform.workflows.files import check_writable, write_text
from hrnplatform.workflows.sweep import Outcome, Sweep

_LEGEND = (
    "Cable is the cost of all links, and traffic the sum of all loads, before any factor.\n"
    "* marks the best trade-offs: no design for the same demands is better in one and as good in the other."
)


def check_page(path: Path | None, inputs: Sequence[str | Path]) -> None:
    if path is None:
        return
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o writes a page, so {path} should end in .html; --json prints the rows")
    check_writable(path, *inputs)


def print_sweep(sweep: Sweep, page: Path | None, as_json: bool) -> None:
    """Shows what was finished, even if the sweep then stopped."""
    marked = list(zip(sweep.outcomes, unbeaten(sweep.outcomes), strict=True))
    if as_json:
        print(json.dumps([o._asdict() | {"best_trade_off": best} for o, best in marked]))
    elif sweep.done:
        show(_table(marked))
    if page and sweep.done:
        from hrnplatform.report.sweep import Scenario, sweep_page

        rows = [
            Scenario(o.label, o.status, o.cost, o.cable, o.traffic, o.gap, o.design, o.growth)
            for o in sweep.outcomes
        ]
        write_text(page, sweep_page(f"Sweep of {sweep.network}", rows))
        say(f"Wrote {page}.")
    if isinstance(sweep.failure, KeyboardInterrupt):
        say(f"Interrupted after {len(sweep.done)} of {len(sweep.scenarios)}; the same command resumes.")
    if sweep.failure:
        raise sweep.failure
    if all(o.cost is None for o in sweep.outcomes):
        raise typer.Exit(3)


def _table(marked: list[tuple[Outcome, bool]]) -> str:
    header = ["Scenario", "Status", "Cost", "Gap", "Rings", "Cable", "Traffic", "", "Design"]
    rows = [
        [
            *(o.label, o.status, figure(o.cost), percent(o.gap), str(o.rings or "–")),
            *(figure(o.cable), figure(o.traffic), "*" * best, o.design or "–"),
        ]
        for o, best in marked
    ]
    reasons = [f"{o.label}: {o.reason}" for o, _ in marked if o.reason]
    return "\n".join([table(header, rows, right=(2, 3, 4, 5, 6)), "", _LEGEND, *reasons])
