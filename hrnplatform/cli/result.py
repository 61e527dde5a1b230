"""What `design` and `reoptimize` print once they have solved."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer

from hrnplatform.cli.live import live_line
from hrnplatform.cli.run_flags import OutputFlags
from hrnplatform.cli.summary import summary
from hrnplatform.cli.terminal import progress_bar, say, show, table, warn
from hrnplatform.formats.design_json import design_text
from hrnplatform.workflows.deliver import Delivery, Result
from hrnplatform.workflows.watcher import Watcher


@contextmanager
def watching() -> Iterator[Watcher]:
    with progress_bar() as step, live_line() as solving:
        yield Watcher(step, solving, say)


def delivery(flags: OutputFlags) -> Delivery:
    return Delivery(flags.name, flags.accept, flags.output, flags.write_model)


def print_result(result: Result, flags: OutputFlags, extra: Sequence[str] = ()) -> None:
    """Exits with code 3 if there is no design, or with the error that kept it from its place."""
    design = result.design
    if flags.json:
        print(design_text(design), end="")
        for note in filter(None, [design.reason, *design.notes]):
            say(note)
    else:
        only_copy = result.failure is not None and not (result.stored or result.file)
        steps = "" if only_copy else _next_steps(result)
        show("\n\n".join(filter(None, [summary(design, whole=only_copy), *extra, steps])))
    if result.out_of_date:
        warn(f"{design.name} is out of date already: {design.network.name} changed during the solve.")
    if result.failure:
        raise result.failure
    if not design.groups:
        raise typer.Exit(3)


def _next_steps(result: Result) -> str:
    design = result.design
    if not design.groups:
        return "Try a longer --time-limit, or looser rules." if design.status == "unknown" else ""
    if not result.stored and not result.file:
        return "The design was not saved. Add -o FILE to keep it, for `hrn check` and `hrn report`."
    name = shlex.quote(str(design.name if result.stored else result.file))
    steps = [
        (f"hrn report {name}", "see it on a map"),
        (f"hrn check {name}", "fail each duct and site in turn"),
    ]
    if result.accepted:
        network = shlex.quote(f"network={design.network.name}")
        steps.append((f"hrn query hierarchy --param {network}", "ask the graph"))
    elif result.stored and not result.out_of_date:
        steps.append((f"hrn accept {name}", "make it the network's current design"))
    places = [f"Stored as {design.name}, {'accepted' if result.accepted else 'a draft'}."] * result.stored
    places += [f"Saved in {result.file}."] * bool(result.file)
    return " ".join(places) + "\n" + table(["Next:", ""], [[f"  {step}", why] for step, why in steps])
