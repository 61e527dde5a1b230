"""What `hrn import` prints: what was read, what was assumed or left out, and what will hamper a design."""

import json
import shlex
from collections.abc import Iterator

from hrnplatform.analysis.obstacles import obstacles
from hrnplatform.cli.terminal import say, show
from hrnplatform.formats.network_json import network_to_dict
from hrnplatform.model.distance import GEOGRAPHIC
from hrnplatform.model.network import Network, contents
from hrnplatform.model.words import figure, some
from hrnplatform.workflows.importing import Imported


def print_imported(imported: Imported, as_json: bool) -> None:
    lines = list(_description(imported.network))
    for title, items in (
        ("Assumed or left out", imported.notes),
        ("Will hamper a design", obstacles(imported.network)),
    ):
        if items:
            lines += ["", f"{title}:", *(f"  - {item}" for item in items)]
    account = "\n".join([*lines, "", _outcome(imported)])
    if as_json:
        say(account)
        print(json.dumps(network_to_dict(imported.network)))
    else:
        show(account)


def _description(network: Network) -> Iterator[str]:
    yield f"Read {network.name}: {contents(network)}"
    geographic = network.geometry == GEOGRAPHIC
    if any(site.position for site in network.sites):
        yield f"  Positions        {'latitude and longitude' if geographic else 'x and y'}"
    if network.links:
        yield f"  Total length     {figure(sum(link.length for link in network.links))}{' km' * geographic}"
    if network.demands:
        yield f"  Total volume     {figure(sum(demand.volume for demand in network.demands))}"
    else:
        yield "  Total volume     none; --demands FILE or --gravity TOTAL adds demands"
    for kind, items in ("Site", network.sites), ("Link", network.links):
        if keys := dict.fromkeys(key for item in items for key in item.properties):
            yield f"  {kind} properties  {some(keys, 12)}"


def _outcome(imported: Imported) -> str:
    saved, design = imported.saved, imported.design
    if saved is None:
        return f"{'The design is valid. ' * (design is not None)}Nothing was stored."
    what, step = f"{saved.name}, version {saved.version}", f"design {shlex.quote(saved.name)}"
    if design is not None:
        what, step = f"the design {design.name} of {what}", f"accept {shlex.quote(design.name or '')}"
    state = "Stored as" if saved.changed else "Nothing changed: it is stored as"
    if imported.out_of_date:
        return f"{state} {what}.\nThat is not the current version, so the design is out of date."
    network = imported.network
    if not network.links and not all(site.position for site in network.sites):
        return f"{state} {what}.\nNext: add positions or links, and import it again"
    return f"{state} {what}.\nNext: hrn {step}"
