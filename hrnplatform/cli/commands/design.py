"""hrn design"""

from typing import Annotated

import typer

from hrnplatform.cli.design_flags import DesignFlags
from hrnplatform.cli.flags import spread
from hrnplatform.cli.read_flags import ReadFlags
from hrnplatform.cli.run_flags import OutputFlags, RunFlags

_LONG_BACKBONE = 16


@spread
def command(
    source: Annotated[
        list[str], typer.Argument(help="A stored network, one or several files, or topohub:sndlib/germany50.")
    ],
    rules: DesignFlags,
    run: RunFlags,
    output: OutputFlags,
    reading: ReadFlags,
    where: Annotated[
        str | None,
        typer.Option(help="Design only the sites s for which this Cypher holds.", metavar="PREDICATE"),
    ] = None,
    no_store: Annotated[bool, typer.Option("--no-store", help="Use no database, and no Java.")] = False,
) -> None:
    """Design a network's rings, hubs and backbone, and store the result as a draft."""
    options, settings = rules.options(), run.run()

    from hrnplatform.cli.result import delivery, print_result, watching
    from hrnplatform.workflows.design import design, design_unstored
    from hrnplatform.workflows.sources import Source

    with watching() as watcher:
        work = design_unstored if no_store else design
        result = work(
            Source(source, reading.hints(None), where), options, settings, delivery(output), watcher
        )
    hubs = max(
        (len(g.sites) for g in result.design.groups if g.level < result.design.layout.depth), default=0
    )
    hints = []
    if rules.levels is None and hubs > _LONG_BACKBONE and options.local == options.backbone == "ring":
        levels = 2 + (hubs > _LONG_BACKBONE) + (hubs > _LONG_BACKBONE**2) + (hubs > _LONG_BACKBONE**3)
        remedy = f"--levels {levels} --max-backbone-size {_LONG_BACKBONE}"
        if options.homing == "dual":
            remedy = f"larger local rings, or single homing with {remedy},"
        hints.append(f"Hint: a backbone of {hubs} sites is long for one ring; {remedy} would keep it short.")
    print_result(result, output, hints)
