"""hrn db"""

import json
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.help import Command, Group
from hrnplatform.cli.terminal import progress_bar, say, show, table
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import counted

command = typer.Typer(
    cls=Group, no_args_is_help=True, help="Start, stop, inspect, back up and restore the database."
)


@command.command(cls=Command)
def start() -> None:
    """Start the private server, and keep it running until `hrn db stop`."""
    from hrnplatform.store.address import outside_address
    from hrnplatform.store.server import private
    from hrnplatform.store.server.home import Home

    if outside_address():
        say("NEO4J_URI names an outside server, so there is nothing to start.")
    else:
        with progress_bar() as report:
            private.ensure(Home.of_user(), report, keep=True)
    status()


@command.command(cls=Command)
def stop() -> None:
    """Stop the private server. The next command that needs it starts it again."""
    from hrnplatform.store.server import private
    from hrnplatform.store.server.home import Home

    stopped = private.stop(Home.of_user())
    show("Stopped the private server." if stopped else "The private server is not running.")


@command.command(cls=Command)
def status(as_json: Annotated[bool, typer.Option("--json", help="Print it as JSON.")] = False) -> None:
    """Say which server is in use, and how to reach it. Starts nothing."""
    from hrnplatform.store.status import status as facts

    found = facts()
    if as_json:
        return print(json.dumps(found))
    first, *others = ([name.replace("_", " ").capitalize(), str(value)] for name, value in found.items())
    return show(table(first, others))


@command.command(cls=Command)
def browser(
    open_: Annotated[bool, typer.Option("--open/--no-open", help="Open it in your web browser.")] = True,
) -> None:
    """Open Neo4j Browser on the private server."""
    import webbrowser

    from hrnplatform.store.address import outside_address
    from hrnplatform.store.server.browser import browser_url
    from hrnplatform.store.server.home import Home
    from hrnplatform.store.server.settings import USER

    if address := outside_address():
        raise InputError(f"NEO4J_URI names {address}; use that server's own Browser, or unset NEO4J_URI")
    home = Home.of_user()
    with progress_bar() as report:
        url = browser_url(home, report)
    show(url)
    say(f"Log in as {USER}, with the password in {home.password_file}")
    say("`hrn query picture --cypher` prints a query that draws the accepted design.")
    if open_:
        webbrowser.open(url)


@command.command(cls=Command)
def backup(
    file: Annotated[Path | None, typer.Argument(help="By default hrn-backup-DATE-TIME.jsonl.gz.")] = None,
) -> None:
    """Write all networks, with their versions, designs and candidate rings, to one file."""
    from hrnplatform.store.backup import back_up
    from hrnplatform.store.schema import connect
    from hrnplatform.system.files import is_standard_output
    from hrnplatform.workflows.files import check_writable

    file = file or Path(f"hrn-backup-{datetime.now():%Y%m%d-%H%M%S}.jsonl.gz")
    check_writable(file)
    with progress_bar() as report, closing(connect(report)) as database:
        networks = back_up(database, file)
    (say if is_standard_output(file) else show)(f"Backed up {_named(networks)} to {file}.")


@command.command(cls=Command)
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `hrn db backup` wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace stored networks of the same names.")
    ] = False,
) -> None:
    """Bring back the networks of a backup. Other stored networks stay as they are."""
    from hrnplatform.store import backup
    from hrnplatform.store.schema import connect

    with progress_bar() as report, closing(connect(report)) as database:
        networks = backup.restore(database, file, replace)
    show(f"Restored {_named(networks)} from {file}.")


def _named(networks: list[str]) -> str:
    return counted(len(networks), "network") + (f" ({', '.join(networks)})" if 0 < len(networks) <= 8 else "")
