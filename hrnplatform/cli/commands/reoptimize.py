"""hrn reoptimize"""

from typing import Annotated

import typer

from hrnplatform.cli.flags import spread
from hrnplatform.cli.run_flags import OutputFlags, RunFlags


@spread
def command(
    network: Annotated[str, typer.Argument(help="A stored network that has an accepted design.")],
    run: RunFlags,
    output: OutputFlags,
    change_cost: Annotated[
        float, typer.Option(help="Charge for each link built or removed.", metavar="NUMBER")
    ] = 0.0,
    freeze: Annotated[
        list[str] | None,
        typer.Option(
            help="Keep a ring (R2, backbone) or a site as it is. Repeatable.", metavar="RING_OR_SITE"
        ),
    ] = None,
    max_moves: Annotated[
        int | None, typer.Option(help="Most sites that may change ring.", metavar="N")
    ] = None,
) -> None:
    """Improve or repair the accepted design for today's network, and print the work order."""
    from hrnplatform.analysis.difference import difference
    from hrnplatform.cli.result import delivery, print_result, watching
    from hrnplatform.cli.work_order import work_order
    from hrnplatform.workflows.reoptimize import Terms, reoptimize

    terms = Terms(change_cost, freeze or (), max_moves)
    with watching() as watcher:
        before, result = reoptimize(network, terms, run.run(), delivery(output), watcher)
    order = [work_order(difference(before, result.design))] if result.design.groups else []
    print_result(result, output, order)
