"""Run a grid of scenarios, storing each result as it arrives, so that an interrupted sweep resumes."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hrnplatform.model.design import Design
from hrnplatform.model.errors import HrnError
from hrnplatform.model.network import Network
from hrnplatform.store.store import Store
from hrnplatform.workflows.sources import Source
from hrnplatform.workflows.sweep_grid import Grid, Scenario, grown
from hrnplatform.workflows.watcher import Watcher


class Outcome(NamedTuple):
    """`cable` is the cost of the links and `traffic` the sum of the loads, both before any factor."""

    label: str
    growth: float
    status: str
    cost: float | None = None
    cable: float | None = None
    traffic: float | None = None
    gap: float | None = None
    rings: int | None = None
    design: str | None = None
    reason: str | None = None


@dataclass
class Sweep:
    """`failure` is the first error of a scenario, or what stopped the sweep."""

    network: str
    scenarios: list[Scenario]
    done: dict[Scenario, Outcome] = field(default_factory=dict)
    failure: BaseException | None = None

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.done[s] for s in self.scenarios if s in self.done]


class _Drafts:
    """Where a sweep's results go, and where an earlier run of it left them."""

    def __init__(self, store: Store, networks: dict[float, Network], where: str | None) -> None:
        self._store, self._networks, self._where = store, networks, where
        self._versions = {
            growth: store.networks(network.name)[0].version
            if growth == 1
            else store.save_network(network, note=f"sweep: demands times {growth:g}").version
            for growth, network in networks.items()
        }

    def find(self, scenario: Scenario) -> Design | None:
        found = self._store.designs(self._networks[scenario.growth].name, key=self._key(scenario))
        return self._store.design(found[-1].name) if found else None

    def keep(self, scenario: Scenario, design: Design) -> Design:
        return replace(design, name=self._store.save(design, key=self._key(scenario)))

    def _key(self, scenario: Scenario) -> str:
        return scenario.key(self._versions[scenario.growth], self._where)


def sweep(source: Source, grid: Grid, scheduler: str | None, watcher: Watcher) -> Sweep:
    read = source.read(watcher)
    with Store.open(progress=watcher.step) as store:
        network = source.pull(store, read, watcher)
        found = Sweep(network.name, grid.scenarios(network))
        networks = {growth: grown(network, growth) for growth in grid.growths}
        drafts = _Drafts(store, networks, source.where)
        for scenario in found.scenarios:
            if design := drafts.find(scenario):
                found.done[scenario] = _outcome(scenario, design)
        if found.done:
            watcher.tell(f"{len(found.done)} of {len(found.scenarios)} scenarios are stored already.")
        try:
            _run(found, networks, drafts, scheduler, watcher)
        except (KeyboardInterrupt, HrnError) as error:
            found.failure = error
    return found


def _run(
    found: Sweep, networks: dict[float, Network], drafts: _Drafts, scheduler: str | None, watcher: Watcher
) -> None:
    waiting = {scenario: scenario for scenario in found.scenarios if scenario not in found.done}
    if not waiting:
        return
    from hrnplatform.workflows.sweep_cluster import cluster, solve_all

    cores = found.scenarios[0].run.threads
    processes = min(cores, len(waiting))
    if scheduler is None:
        # The local cores are shared out among the worker processes.
        waiting = {s._replace(run=replace(s.run, workers=cores // processes)): s for s in waiting}
    with cluster(scheduler, processes) as client:
        if not client.nthreads():
            watcher.tell(f"Waiting for a worker to join {scheduler}…")
        for sent, result in solve_all(client, networks, list(waiting)):
            scenario = waiting[sent]
            if isinstance(result, HrnError):
                outcome = Outcome(scenario.label, scenario.growth, "failed", reason=str(result))
                found.failure = found.failure or type(result)(f"{scenario.label}: {result}")
            else:
                outcome = _outcome(scenario, drafts.keep(scenario, result))
            found.done[scenario] = outcome
            watcher.tell(f"[{len(found.done)}/{len(found.scenarios)}] {scenario.label}: {outcome.status}")


def _outcome(scenario: Scenario, design: Design) -> Outcome:
    bare = Outcome(scenario.label, scenario.growth, design.status, design=design.name, reason=design.reason)
    if not design.groups:
        return bare
    figures = design.evaluation.groups
    cable, traffic = sum(g.link_cost for g in figures), sum(g.load for g in figures)
    return bare._replace(
        cost=design.cost, cable=cable, traffic=traffic, gap=design.gap, rings=len(design.layout.local)
    )
