"""`--largest-component`: a network without the sites that its links do not join to the rest."""

from hrnplatform.model.network import Network, part_of
from hrnplatform.model.topology import topology
from hrnplatform.model.words import counted, some


def largest_component(network: Network, notes: list[str]) -> Network:
    if not network.links:
        notes.append(
            "--largest-component changes nothing: there are no links, so any two sites can be joined."
        )
        return network
    part = part_of(network, topology(network).parts[0])
    if lost := [repr(site.id) for site in network.sites if site.id not in part.index]:
        links, demands = len(network.links) - len(part.links), len(network.demands) - len(part.demands)
        notes.append(
            f"Kept the largest component, and left out {counted(links, 'link')}, "
            f"{counted(demands, 'demand')} and {counted(len(lost), 'site')}: {some(lost)}."
        )
    return part
