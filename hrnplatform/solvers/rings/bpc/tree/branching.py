"""Branching rules: on the number of rings, on the backbone's load, and strong branching on the rest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.linear_program import Master
from hrnplatform.solvers.rings.bpc.master.rows import INSIDE, LINK, rows_of
from hrnplatform.solvers.rings.bpc.master.support import INTEGRAL, Support, fractionality
from hrnplatform.solvers.rings.bpc.tree.node import Node
from hrnplatform.solvers.rings.evaluate import length_price, prices_length
from hrnplatform.solvers.rings.roles import BARRED, FREE, REQUIRED

HUB, PAIR, BACKBONE_LINK = range(3)
Children = tuple[Node, Node]

_CANDIDATES = 20
_TOP_TRIALS, _TRIALS = 8, 4
_TRIAL_STEPS = 40


class BranchingCandidate(NamedTuple):
    """A fractional quantity: whether `a` is a hub, `a` and `b` share a ring (Ryan–Foster), or are linked."""

    kind: int
    a: int
    b: int


def children_of(node: Node, candidate: BranchingCandidate) -> Children:
    """The child in which the quantity is 0, then that in which it is 1."""
    kind, a, b = candidate
    no, yes = replace(node), replace(node)
    if kind == HUB:
        no.role, yes.role = node.role.copy(), node.role.copy()
        no.role[a], yes.role[a] = BARRED, REQUIRED
    elif kind == PAIR:
        no.apart, yes.together = (*node.apart, (a, b)), (*node.together, (a, b))
    else:
        no.open_links = node.open_links.copy()
        no.open_links[a, b] = False
        yes.new_rows = rows_of(LINK, len(node.role), [(a, b)], low=1)
    return no, yes


def by_count(model: Formulation, node: Node, most: int) -> Children:
    """At most so many local rings, or more."""
    fewer, more = ((node.rings[0], most), (most + 1, node.rings[1]))
    no, yes = (replace(node, rings=rings, new_rows=model.count_row(*rings)) for rings in (fewer, more))
    return no, yes


def by_load(model: Formulation, node: Node, support: Support, worth: float) -> Children | None:
    """Split the range of the backbone's load, if charging only its lower end forgives more than `worth`."""
    total, (low, high) = model.rules.total_demand, node.load
    if not prices_length(model.rules) or node.backbone.deep:
        return None
    load, used = min(total - float((support.rings.inside * support.shares).sum()), high), support.links > 0
    length = node.backbone.copies * float((support.links[used] * model.instance.links.length[used]).sum()) / 2
    if length_price(model.rules, load - low) * length <= worth:
        return None
    middle = low + 0.75 * (load - low)
    lighter = rows_of(INSIDE, model.n, low=1 - middle / total, unit=total)
    return replace(node, load=(low, middle), new_rows=lighter), replace(node, load=(middle, high))


def by_what_is_open(model: Formulation, node: Node, support: Support) -> Children | None:
    """Split a node whose solution is whole, but costs more than it seemed to. None if it is the only one."""
    hubs = np.flatnonzero((support.hubs > 0.5) & (node.role == FREE)).tolist()
    if model.data.hubs and hubs:
        return children_of(node, BranchingCandidate(HUB, hubs[0], 0))
    count, (fewest, most) = round(support.shares.sum()), node.rings
    if fewest < most:
        return by_count(model, node, min(count, most - 1))
    tied = set(node.together)
    for ring in support.holds[support.shares > 0.5]:
        first, *others = np.flatnonzero(ring).tolist()
        if loose := [site for site in others if (first, site) not in tied]:
            return children_of(node, BranchingCandidate(PAIR, first, loose[0]))
    return None


class StrongBranching:
    """The choice of the candidate that raises both bounds most, by pseudo-costs and trials on the master."""

    def __init__(self, model: Formulation, master: Master) -> None:
        self._model, self._master = model, master
        self._gains: dict[object, Floats] = defaultdict(lambda: np.zeros(3))

    def split(self, node: Node, support: Support, value: float, gap: float, links: bool) -> Children | None:
        """None if nothing is fractional. `value` is the master's, and `links` lets links be asked about."""
        shares = dict(self._candidates(support, links))
        if not shares:
            return None
        ranked = sorted(shares, key=lambda candidate: -self._expected(candidate, shares[candidate], gap))
        trials = _TOP_TRIALS if node.depth < 3 else _TRIALS
        best, best_score = ranked[0], -1.0
        for candidate in ranked[:trials] if len(ranked) > 1 else ():
            gains = np.array([self._probe(child) - value for child in children_of(node, candidate)])
            gains = gains.clip(1e-6 * gap, gap)
            share = shares[candidate]
            for key in (candidate, candidate.kind):
                self._gains[key] += (gains[0] / share, gains[1] / (1 - share), 1)
            if gains.prod() > best_score:
                best, best_score = candidate, gains.prod()
            if gains.min() >= gap:
                break
        return children_of(node, best)

    def _probe(self, child: Node) -> float:
        usable = child.usable(child.restrictions(self._model.rules), self._master.columns)
        return self._master.probe(usable, child.new_rows, child.warm.basis, _TRIAL_STEPS)

    def _expected(self, candidate: BranchingCandidate, share: float, gap: float) -> float:
        """An untried question is given the benefit of the doubt."""
        known = self._gains.get(candidate)
        no, yes, trials = self._gains[candidate.kind] * (1.3, 1.3, 1) if known is None else known
        if trials < 3 and known is None:
            return gap * gap * share * (1 - share) * 4
        return no * yes / trials**2 * share * (1 - share)

    def _candidates(self, support: Support, links: bool) -> Iterator[tuple[BranchingCandidate, float]]:
        kinds = [(PAIR, np.triu(support.together, 1))]
        if self._model.data.hubs:
            kinds.append((HUB, support.hubs[:, None]))
            kinds += [(BACKBONE_LINK, np.triu(support.links))] if links else []
        for kind, shares in kinds:
            distances = np.where(shares < 1, fractionality(shares), 0.0).ravel()
            open_ = np.flatnonzero(distances > INTEGRAL)
            for cell in open_[np.argsort(-distances[open_], kind="stable")[:_CANDIDATES]].tolist():
                yield BranchingCandidate(kind, *divmod(cell, shares.shape[1])), float(shares.flat[cell])
