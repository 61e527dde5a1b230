"""The edits of `hrn update`, as they are typed: one line of CSV each, with KEY=VALUE for the rest."""

import csv
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hrnplatform.model.checks import flag
from hrnplatform.model.errors import InputError

if TYPE_CHECKING:
    from hrnplatform.workflows.update_edits import Edit

_NUMBERS = {"site": ("x", "y", "lat", "lon", "hub_cost"), "link": ("length", "cost")}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?")

Lines = list[str] | None


def _edit(metavar: str, help: str) -> Any:
    return typer.Option(
        metavar=metavar, help=help, show_default=False, rich_help_panel="Edits, each repeatable"
    )


@dataclass(frozen=True)
class EditFlags:
    """In the order in which they apply."""

    remove_demand: Annotated[Lines, _edit("A,B", "Remove the demand between two sites.")] = None
    remove_link: Annotated[Lines, _edit("ID|A,B", "Remove a link.")] = None
    remove_site: Annotated[Lines, _edit("ID", "Remove a site, with its links and demands.")] = None
    add_site: Annotated[Lines, _edit("ID,KEY=VALUE…", "Add a site: Bonn,lat=50.7,lon=7.1")] = None
    set_site: Annotated[Lines, _edit("ID,KEY=VALUE…", "Change a site: Bonn,hub_cost=20,region=west")] = None
    add_link: Annotated[Lines, _edit("A,B,KEY=VALUE…", "Add a link: Bonn,Koeln or Bonn,Koeln,length=31")] = (
        None
    )
    set_link: Annotated[Lines, _edit("ID|A,B,KEY=VALUE…", "Change a link: L7,cost=900")] = None
    set_demand: Annotated[Lines, _edit("A,B,VOLUME", "Set the volume between two sites.")] = None
    add_demand: Annotated[Lines, _edit("A,B,VOLUME", "Add to the volume between two sites.")] = None

    def edits(self) -> Iterator["Edit"]:
        from hrnplatform.workflows.update_edits import Edit

        for name, lines in asdict(self).items():
            action, kind = name.split("_")
            for line in lines or ():
                yield Edit(action, _row(action, kind, line, f"{flag(name)} {line}"))  # type: ignore[arg-type]


def _row(action: str, kind: str, line: str, where: str) -> Any:
    from hrnplatform.formats.draft import DemandRow, LinkRow, SiteRow

    cells = [cell.strip() for cell in next(csv.reader([" ".join(line.splitlines())], skipinitialspace=True))]
    if kind == "demand":
        if len(cells) != (2 if action == "remove" else 3):
            raise InputError(f"{where}: write {'A,B' if action == 'remove' else 'A,B,VOLUME'}")
        return DemandRow(cells[0], cells[1], _number(cells[2], where) if cells[2:] else 0.0, where)
    names = cells[:1] + [cell for cell in cells[1:] if "=" not in cell]
    values = _values(kind, [cell for cell in cells[1:] if "=" in cell], where)
    if kind == "site" and len(names) == 1:
        return SiteRow(names[0], where=where, **values)
    if kind == "link" and len(names) == 2:
        return LinkRow(names[0], names[1], where=where, **values)
    if kind == "link" and len(names) == 1 and action != "add" and "id" not in values:
        return LinkRow("", "", names[0], where=where, **values)
    start = (
        "the site's id" if kind == "site" else "its two sites" if action == "add" else "its id or two sites"
    )
    raise InputError(f'{where}: write {start}, then KEY=VALUE for the rest; put "quotes" round a comma')


def _values(kind: str, cells: list[str], where: str) -> dict[str, Any]:
    values: dict[str, Any] = {"properties": {}}
    for cell in cells:
        key, text = (part.strip() for part in cell.split("=", 1))
        known = key.casefold().replace("-", "_")
        known = {"latitude": "lat", "longitude": "lon"}.get(known, known)
        if known in _NUMBERS[kind]:
            values[known] = _number(text, where)
        elif (kind, known) == ("link", "id"):
            values["id"] = text
        elif plain := _PLAIN_NUMBER.fullmatch(text):
            values["properties"][key] = float(text) if plain[2] else int(text)
        else:
            values["properties"][key] = text
    return values


def _number(text: str, where: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a number") from None
