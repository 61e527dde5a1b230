"""hrn design"""

from typing import Annotated

import typer

from hrnplatform.cli.design_flags import DesignFlags
from hrnplatform.cli.flags import spread
from hrnplatform.cli.read_flags import ReadFlags
from hrnplatform.cli.run_flags import OutputFlags, RunFlags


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
    from hrnplatform.cli.summary import long_backbone
    from hrnplatform.workflows.design import design, design_unstored
    from hrnplatform.workflows.sources import Source

    with watching() as watcher:
        work = design_unstored if no_store else design
        result = work(
            Source(source, reading.hints(None), where), options, settings, delivery(output), watcher
        )
    print_result(result, output, [long_backbone(result.design)] if rules.levels is None else [])
