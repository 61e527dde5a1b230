"""A network with the options that apply to it, every default filled in."""

import math
from dataclasses import dataclass, replace

from hrnplatform.model.change import Change
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Network
from hrnplatform.model.options import LinkMode, Options
from hrnplatform.model.topology import is_complete, spanning_tree_cost
from hrnplatform.model.words import counted

MAX_SITES = 20_000
MAX_DEMANDS = 2_000_000
_RING_SIZES = (3, 8)


@dataclass(frozen=True)
class Problem:
    """Make one with `Problem.of`. The properties give the options as plain numbers."""

    network: Network
    options: Options
    change: Change | None = None

    @classmethod
    def of(cls, network: Network, options: Options, change: Change | None = None) -> "Problem":
        _check_size(network)
        links = options.links or _default_links(network, options)
        _check_fit(network, options, links)
        mesh = options.local == "mesh"
        least, most = options.min_ring_size, options.max_ring_size
        rings, traffic = options.rings, options.traffic_cost
        if mesh:
            least, rings, traffic = least or 1, rings or round(math.sqrt(len(network.sites))), None
        else:
            # A default gives way to the other size, so that --max-ring-size 2 means what it says.
            least = least or min(_RING_SIZES[0], most or _RING_SIZES[0])
            most = most or max(_RING_SIZES[1], least)
        if traffic is None and not mesh:
            total = float(network.demand_arrays.volume.sum())
            traffic = 2 * spanning_tree_cost(network, links == "any") / total if total else 0.0
        filled = replace(
            options, links=links, min_ring_size=least, max_ring_size=most, rings=rings, traffic_cost=traffic
        )
        return cls(network, filled, change)

    @property
    def min_size(self) -> int:
        return self.options.min_ring_size or 1

    @property
    def max_size(self) -> int:
        """The most sites in a local group, never above the number of sites."""
        return min(self.options.max_ring_size or len(self.network.sites), len(self.network.sites))

    @property
    def max_backbone_size(self) -> int:
        return min(self.options.max_backbone_size or len(self.network.sites), len(self.network.sites))

    @property
    def hubs_per_group(self) -> int:
        return 2 if self.options.homing == "dual" else 1

    @property
    def traffic_cost(self) -> float:
        return self.options.traffic_cost or 0.0

    @property
    def ring_capacity(self) -> float:
        return math.inf if self.options.ring_capacity is None else self.options.ring_capacity

    @property
    def max_ring_length(self) -> float:
        return math.inf if self.options.max_ring_length is None else self.options.max_ring_length


def _check_size(network: Network) -> None:
    for what, count, most in (
        ("sites", len(network.sites), MAX_SITES),
        ("demands", len(network.demands), MAX_DEMANDS),
    ):
        if count > most:
            raise InputError(
                f"{network.name} has {count:,} {what}, and one design takes at most {most:,}; "
                "design it region by region with --where"
            )


def _default_links(network: Network, options: Options) -> LinkMode:
    if not network.links:
        return "any"
    return "routed" if options.local == options.backbone == "ring" and not is_complete(network) else "given"


def _check_fit(network: Network, options: Options, links: LinkMode) -> None:
    problems = [
        f"--hub names the unknown site {site!r}{did_you_mean(site, network.index)}"
        for site in options.hub
        if site not in network.index
    ]
    unplaced = [s.id for s in network.sites if s.position is None]
    if links == "any" and unplaced and len(network.sites) > 1:
        problems.append(
            f"{network.name}: straight lines (--links any) need positions, but there is none for "
            f"{counted(len(unplaced), 'site')}, such as {unplaced[0]!r}; "
            "add positions, or list links with lengths"
            + (", or read the files with --skip-unplaced" if len(unplaced) < len(network.sites) else "")
        )
    if problems:
        raise InputError(*problems)
