"""The numbers of groups, hubs and levels that the options allow, by counting alone."""

from typing import NamedTuple

from hrnplatform.model.problem import Problem

DEEPEST = 40
"""More levels than any design can have."""


class Sizes(NamedTuple):
    """The options that counting involves, by their own names."""

    sites: int
    min_ring_size: int
    max_ring_size: int
    rings: int | None
    levels: int
    max_backbone_size: int
    hubs_per_group: int
    required_hubs: int
    fewest_groups: int = 2
    """Under a backbone. One group with two hubs beats the lone ring only by keeping an earlier design."""

    @classmethod
    def of(cls, problem: Problem) -> "Sizes":
        n, options = len(problem.network.sites), problem.options
        most, top = options.max_ring_size or n, options.max_backbone_size or max(n, 2)
        hubs = problem.hubs_per_group, len(options.hub)
        fewest = 1 if problem.change and options.homing == "dual" else 2
        return cls(n, problem.min_size, most, options.rings, options.levels, top, *hubs, fewest)

    @property
    def one_group(self) -> bool:
        """Whether all sites may form one group, which is then a design by itself."""
        return self.rings in (None, 1) and self.min_ring_size <= self.sites <= self.max_ring_size

    @property
    def smallest_group(self) -> int:
        """The fewest sites in a local group under a backbone, which must hold its hubs."""
        return max(self.min_ring_size, self.hubs_per_group)

    @property
    def splits(self) -> range:
        """The numbers of local groups under a backbone that the sizes and --rings allow."""
        fewest = max(self.fewest_groups, -(-self.sites // self.max_ring_size), self.rings or 0)
        most = self.sites // self.smallest_group
        return range(fewest, min(most, self.rings or most) + 1)

    @property
    def most_groups(self) -> int:
        """The most local groups in a design that has a backbone, or 0 if none can have one."""
        splits = self.splits
        hubs = self.max_backbone_size ** min(self.levels - 1, DEEPEST)
        most = min(splits.stop - 1, hubs // self.hubs_per_group)
        if self.max_backbone_size == 2 and most:
            # Groups of exactly two halve the hubs at each level.
            most = 1 << (most.bit_length() - 1)
        return most if most >= splits.start and most * self.hubs_per_group >= self.required_hubs else 0

    @property
    def possible(self) -> bool:
        return self.one_group or self.most_groups > 0


def most_heights(problem: Problem) -> int:
    """Each level has at most half the sites of the one below, but for the lone hubs of the lowest."""
    return max(2, min(problem.options.levels, len(problem.network.sites).bit_length() + 1))
