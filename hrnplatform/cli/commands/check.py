"""`hrn check`: validate a design and try every failure."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.check_flags import CheckFlags, DesignArgument
from hrnplatform.cli.flags import spread
from hrnplatform.cli.terminal import progress_bar, say, show, warn
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.words import counted


@spread
def command(
    design: DesignArgument,
    flags: CheckFlags,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="link|site", help="Exit 3 if one such failure loses traffic, other than a site's own."
        ),
    ] = None,
    double: Annotated[bool, typer.Option("--double", help="Try pairs of failures too.")] = False,
    top: Annotated[int, typer.Option(min=0, help="Rows in each ranking; 0 for all.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print every finding as JSON.")] = False,
) -> None:
    """Validate a design, fail each duct and site in turn, and list availability and materials."""
    from hrnplatform.analysis.assessment import Assessment
    from hrnplatform.analysis.failures import breaches, double_failures
    from hrnplatform.cli.findings import findings
    from hrnplatform.workflows.evidence import evidence

    if unknown := set(require or ()) - {"link", "site"}:
        raise InputError(f"--require must be link or site, not {min(unknown)!r}")
    assumptions = flags.assumptions()
    with progress_bar() as progress:
        try:
            checked = evidence(design, progress)
            found = Assessment(checked.design, assumptions)
        except InvalidDesignError as error:
            if as_json:
                print(json.dumps({"format": "hrn-check/1", "valid": False, "reason": str(error)}))
            raise
        pairs = double_failures(found.simulator, found.singles, progress) if double else None
    broken = {kind: breaches(found.simulator, found.singles, kind) for kind in require or ()}
    # Asked of a network, a requirement is about the network as it is today.
    outdated = checked.by_network and checked.warning is not None
    met = {kind: not (losses or outdated) for kind, losses in broken.items()}
    if as_json:
        print(json.dumps(found.to_dict(pairs) | {"out_of_date": bool(checked.warning), "required": met}))
    else:
        show(findings(found.design.name or Path(design).stem, found, pairs, top or None))
    warn(checked.warning)
    for kind, losses in broken.items():
        if losses:
            harm = f"{counted(len(losses), 'such failure')} can do harm"
            say(f"--require {kind} is not met: {harm}, and the worst is {found.name(losses[0])}")
        elif outdated:
            say(f"--require {kind} is not met: {design} has no accepted design for its current version")
        else:
            say(f"--require {kind} is met")
    if not all(met.values()):
        raise typer.Exit(3)
