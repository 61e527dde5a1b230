"""Gathers the commands, and turns errors into one-line causes and exit codes."""

import gc
import io
import os
import sys
import threading
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from hrnplatform.cli import commands
from hrnplatform.cli.help import Command, Group
from hrnplatform.cli.terminal import say
from hrnplatform.model.errors import HrnError, InputError, InvalidDesignError, cause_of

_MOST_PROBLEMS = 100


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hrn {version('hrnplatform')}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Design hierarchical ring networks, and prove how close to the cheapest they are.

    Start with: hrn design topohub:sndlib/germany50
    """


def build() -> typer.Typer:
    """Each module of `commands` offers `command`, a function or a group, under the module's own name."""
    app = typer.Typer(cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for found in iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{found.name}").command
        name = found.name.rstrip("_")
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=Command)(command)
    return app


def run(arguments: list[str] | None = None) -> int:
    """The exit code: 0 done, 1 the environment failed, 2 bad input, 3 no design or a failed check."""
    try:
        build()(arguments, prog_name="hrn")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        for problem in error.problems[:_MOST_PROBLEMS]:
            say(f"error: {problem}")
        if len(error.problems) > _MOST_PROBLEMS:
            say(f"… and {len(error.problems) - _MOST_PROBLEMS:,} more problems")
        return 2
    except InvalidDesignError as error:
        say(f"error: the design is not valid: {error}")
        return 3
    except HrnError as error:
        say(f"error: {error}")
        return 1
    except MemoryError:
        say("error: this machine ran out of memory")
        return 1
    except OSError as error:
        say(f"error: {cause_of(error)}")
        return 1
    return 0


def _report_unraisable(event: "sys.UnraisableHookArgs") -> None:
    """The driver's finalizer trips over a connection that Ctrl-C left half made, which harms nothing."""
    if not str(getattr(event.object, "__module__", "")).startswith("neo4j."):
        sys.__unraisablehook__(event)


def main() -> None:
    # Imports and large networks make many objects that live to the end, and looking through them is slow.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal can show every site's name.
    sys.unraisablehook = _report_unraisable
    code = run()
    gc.freeze()
    if any(thread.name == "hrn-solver" for thread in threading.enumerate()):
        # A solver that outstayed its limit is inside native code, which an orderly exit would crash.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
