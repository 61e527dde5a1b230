"""The flags that `check`, `report` and `export` share."""

from dataclasses import dataclass
from typing import Annotated

import typer

from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.model.errors import InputError

DESIGN_HELP = "A stored design, a network for its accepted design, or a design file."
DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help=DESIGN_HELP, show_default=False)]

_PANEL = "Availability and materials"


@dataclass(frozen=True)
class CheckFlags:
    cuts_per_1000km: Annotated[
        float,
        typer.Option("--cuts-per-1000km", help="Cuts a year in 1,000 km of duct.", rich_help_panel=_PANEL),
    ] = Assumptions.cuts_per_1000km
    repair_hours: Annotated[float, typer.Option(help="Hours to mend a cut.", rich_help_panel=_PANEL)] = (
        Assumptions.repair_hours
    )
    ring_rates: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RATES",
            help="Line rates on offer, in the unit of the demands, such as 10,100,400.",
            rich_help_panel=_PANEL,
        ),
    ] = None

    def assumptions(self) -> Assumptions:
        try:
            rates = {
                float(rate)
                for text in self.ring_rates or ()
                for rate in text.replace(",", " ").split() or [""]
            }
        except ValueError:
            given = ",".join(self.ring_rates or ())
            raise InputError(
                f"--ring-rates takes numbers between commas, such as 10,100,400, not {given!r}"
            ) from None
        return Assumptions(
            cuts_per_1000km=self.cuts_per_1000km,
            repair_hours=self.repair_hours,
            ring_rates=tuple(sorted(rates)),
        )
