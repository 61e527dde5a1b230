"""The backbone step as a PuLP model on CBC, solved again as cuts are added."""

import numpy as np
import pulp

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.backbone.cuts import BackboneCut, cycles, violated_cuts
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep, HubChoices, Remaining
from hrnplatform.solvers.mip import cbc

_RELAXED_ROUNDS = 25


def solve_backbone_on_cbc(step: BackboneStep, remaining: Remaining) -> Backbone:
    """The cheapest backbone; or, once `remaining()` is 0, a bound and perhaps a backbone."""
    if settled := step.settled():
        return settled
    model, bound, turn = _Model(choices := step.choices), -np.inf, 0
    # Cuts are cheaper to find on the relaxation than by one integer program after another.
    relax = choices.length > 4
    while True:
        outcome = cbc.solve(model.program, remaining, relax=relax)
        bound, turn = max(bound, outcome.bound), turn + 1
        if outcome.objective is None:
            return Backbone(bound=bound)
        links, hubs = model.values()
        cuts = violated_cuts(choices, links, hubs, turn)
        if not cuts and not relax:
            tour = cycles(links)[0]
            return choices.backbone(tour, np.inf if outcome.status == "optimal" else bound)
        relax = relax and bool(cuts) and turn < _RELAXED_ROUNDS
        for cut in cuts:
            model.add(cut)


class _Model:
    def __init__(self, choices: HubChoices) -> None:
        self.program = program = pulp.LpProblem("backbone")
        sites = range(len(choices.site))
        pairs = np.argwhere(np.triu(np.isfinite(choices.link_cost))).tolist()
        self._hub = [program.add_variable(f"hub_{s}", cat="Binary") for s in sites]
        self._link = {(a, b): program.add_variable(f"link_{a}_{b}", cat="Binary") for a, b in pairs}
        links = pulp.lpSum(choices.link_cost[pair] * link for pair, link in self._link.items())
        program += links + pulp.lpDot(choices.hub_cost.tolist(), self._hub)
        for s in sites:
            ends = ((min(s, t), max(s, t)) for t in sites)
            program += pulp.lpSum(self._link[pair] for pair in ends if pair in self._link) == 2 * self._hub[s]
            if choices.required[s]:
                program += self._hub[s] == 1
        for ring in choices.membership:
            program += pulp.lpSum(self._hub[s] for s in np.flatnonzero(ring)) == choices.hubs_per_ring

    def add(self, cut: BackboneCut) -> None:
        inside = cut.inside.tolist()
        links = pulp.lpSum(link for (a, b), link in self._link.items() if inside[a] and inside[b])
        self.program += links + pulp.lpDot(cut.weights.tolist(), self._hub) <= cut.limit

    def values(self) -> tuple[Floats, Floats]:
        links = np.zeros((len(self._hub), len(self._hub)))
        for (a, b), link in self._link.items():
            links[a, b] = links[b, a] = link.varValue
        return links, np.array([hub.varValue for hub in self._hub], float)
