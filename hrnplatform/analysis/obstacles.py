"""What in a network will hamper a design."""

from hrnplatform.model.network import Network
from hrnplatform.model.topology import topology
from hrnplatform.model.words import counted, some


def obstacles(network: Network) -> list[str]:
    """One sentence for each, with what to do about it."""
    found = []
    unplaced = [repr(site.id) for site in network.sites if site.position is None]
    if unplaced and not network.links:
        found.append(
            f"There are no links, and no position for {counted(len(unplaced), 'site')} ({some(unplaced)}), "
            "so nothing can be designed yet. Add the columns lat and lon, or x and y, or links with lengths."
        )
    elif unplaced:
        sites = counted(len(unplaced), "site")
        found.append(f"No position for {sites} ({some(unplaced)}), which rules out --links any.")
    if network.links:
        found += _weak_spots(network)
    if network.links and not any(link.cost for link in network.links):
        found.append(
            "Every link costs 0, so any design's links are free. Without costs, lengths would count."
        )
    return found


def _weak_spots(network: Network) -> list[str]:
    parts, bridges, _ = topology(network)
    found = []
    if len(parts) > 1:
        others = some((f"[{some(map(repr, part), 3)}]" for part in parts[1:]), 6)
        found.append(
            f"The links form {len(parts):,} components. The largest has {counted(len(parts[0]), 'site')}, "
            f"and cut off from it are {others}. Add links, import with --largest-component, "
            "or design with --links any."
        )
    if bridges:
        listed = some((f"{x.a}–{x.b}" for x in network.links if x.id in bridges), 4)
        found.append(f"{counted(len(bridges), 'bridge')}, whose loss no ring can protect against: {listed}.")
    return found
