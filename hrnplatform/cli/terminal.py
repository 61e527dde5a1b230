"""Results go to standard output; progress, warnings and errors to standard error."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from hrnplatform.model.progress import Report

_CONTROL = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "�")
_LONGEST_PREDICATE = 120


def harmless(text: str) -> str:
    """Without the characters that a terminal would obey."""
    return text.translate(_CONTROL)


def show(text: str = "") -> None:
    """Print a result. Users' text stays text: it is never read as markup or terminal codes."""
    print(harmless(text))


def say(text: str) -> None:
    """Print progress, a warning or an error."""
    print(harmless(text), file=sys.stderr, flush=True)


def warn(text: str | None) -> None:
    if text:
        say(f"warning: {text}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Aligned columns that are never cut short. `right` numbers the columns that hold figures."""
    from rich.cells import cell_len

    lines = [header, *rows]
    widths = [max(cell_len(line[k]) for line in lines) for k in range(len(header))]

    def padded(k: int, cell: str) -> str:
        space = " " * (widths[k] - cell_len(cell))
        return space + cell if k in right else cell + space

    return "\n".join("  ".join(padded(k, cell) for k, cell in enumerate(line)).rstrip() for line in lines)


@contextmanager
def progress_bar() -> Iterator[Report]:
    """The bar shows on a terminal while a step is unfinished; elsewhere each step is named once."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    current = ""

    def report(what: str, done: int, total: int) -> None:
        nonlocal current
        fresh, current = what != current, what
        if not console.is_terminal:
            if fresh:
                say(f"{what}…")
            return
        if fresh:
            for old in bar.task_ids:
                bar.remove_task(old)
            bar.add_task(harmless(what), total=total or None)
        bar.update(bar.task_ids[0], completed=done, total=total or None)
        if total and done >= total:
            bar.stop()
        else:
            bar.start()

    try:
        yield report
    finally:
        if console.is_terminal:
            bar.stop()


def predicate(where: str) -> str:
    """A `--where` predicate, cut short if it lists many sites."""
    return where if len(where) <= _LONGEST_PREDICATE else where[:_LONGEST_PREDICATE] + "…"


def shortened(names: Sequence[str], most: int) -> str:
    """The first `most` names and the number of the others. One more is named rather than counted."""
    if len(names) <= most + 1:
        return ", ".join(names) or "–"
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"
