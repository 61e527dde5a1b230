"""What `hrn show` prints."""

import json
import shlex

from hrnplatform.analysis.obstacles import obstacles
from hrnplatform.cli.listed import state_of
from hrnplatform.cli.summary import summary
from hrnplatform.cli.terminal import predicate, progress_bar, show, table
from hrnplatform.formats.design_json import design_text
from hrnplatform.formats.network_json import network_to_dict
from hrnplatform.model.design import Design
from hrnplatform.model.network import Network, contents
from hrnplatform.model.words import figure, percent
from hrnplatform.store.listing import DesignInfo


def print_design(design: Design, as_json: bool) -> None:
    if as_json:
        print(design_text(design), end="")
    else:
        show(summary(design, whole=True))


def print_stored(name: str, as_json: bool) -> None:
    from hrnplatform.store.store import Store

    with progress_bar() as step, Store.open(progress=step) as store:
        if store.kind(name) != "network":
            print_design(store.design(name), as_json)
            if not as_json:
                show("\n" + _standing(store.about(name)))
        elif as_json:
            print(json.dumps(network_to_dict(store.network(name))))
        else:
            network = store.network(name)
            show(_network(network, store.networks(name)[0].version, store.designs(name)))


def _standing(info: DesignInfo) -> str:
    text = (
        f"{'The accepted design' if info.accepted else 'A draft'} of {info.network}, version {info.version}"
    )
    text += f", where {predicate(info.where)}" if info.where else ""
    text += f", re-optimised from {info.parent}." if info.parent else "."
    if info.out_of_date:
        command = "reoptimize" if info.accepted else "design"
        text += "\nIt is out of date: the network has changed since. "
        text += f"Run: hrn {command} {shlex.quote(info.network)}"
    return text


def _network(network: Network, version: int, designs: list[DesignInfo]) -> str:
    volume = figure(sum(d.volume for d in network.demands))
    lines = [f"Network {network.name}, version {version}: {contents(network)} with a volume of {volume}"]
    lines += [f"Note: {obstacle}" for obstacle in obstacles(network)]
    if not designs:
        return "\n".join([*lines, "", f"It has no design yet. Run: hrn design {shlex.quote(network.name)}"])
    rows = [[d.name, str(d.version), d.status, figure(d.cost), percent(d.gap), state_of(d)] for d in designs]
    return "\n".join(
        [*lines, "", table(["Design", "Version", "Status", "Cost", "Gap", ""], rows, right=(1, 3, 4))]
    )
