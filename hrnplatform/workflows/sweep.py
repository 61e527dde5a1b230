"""Run a grid of scenarios, storing each result as it arrives, so that an interrupted sweep resumes."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hrnplatform.model.design import Design
from hrnplatform.model.errors import HrnError, InputError
from hrnplatform.model.network import Network
from hrnplatform.store.workflow_store import WorkflowStore
from hrnplatform.workflows.intake import Intake
from hrnplatform.workflows.sources import Source
from hrnplatform.workflows.sweep_grid import Grid, Scenario, grown
from hrnplatform.workflows.watcher import Watcher

_GROWN = "sweep: demands times"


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

    def __init__(self, store: WorkflowStore, intake: Intake, where: str | None) -> None:
        self._store, self._intake, self._where = store, intake, where
        self.networks: dict[float, Network] = {}
        self._versions: dict[float, int | None] = {}

    def grow(self, network: Network, growth: float) -> None:
        if growth == 1:
            self.networks[growth] = network
            return
        pending = self._intake.add(grown(network, growth), f"{_GROWN} {growth:g}")
        if pending.waiting and not pending.replaces.note.startswith(_GROWN):
            raise InputError(
                f"--growth {growth:g} would replace the stored network {pending.network.name!r}, whose "
                "current version no sweep made; delete it, or import it under another --name, first"
            )
        self.networks[growth] = pending.network

    def find(self, scenario: Scenario) -> Design | None:
        network = self.networks[scenario.growth]
        if self._intake.waits(network.name):
            return None
        found = self._store.designs(network.name, key=self._key(scenario))
        # A network that was deleted and imported anew counts its versions from 1 again.
        designs = (self._store.design(info.name) for info in reversed(found) if not info.out_of_date)
        return next(designs, None)

    def keep(self, scenario: Scenario, design: Design) -> Design:
        self._intake.confirm()
        return replace(design, name=self._store.save(design, key=self._key(scenario)))

    def _key(self, scenario: Scenario) -> str:
        growth = scenario.growth
        if growth not in self._versions:
            self._versions[growth] = self._store.version_of(self.networks[growth])
        return scenario.key(self._versions[growth], self._where)


def sweep(source: Source, grid: Grid, scheduler: str | None, watcher: Watcher) -> Sweep:
    read = source.read(watcher)
    with WorkflowStore.open(progress=watcher.step) as store, Intake(store, watcher) as intake:
        network = intake.pull(source, read)
        found = Sweep(network.name, grid.scenarios(network))
        drafts = _Drafts(store, intake, source.where)
        for growth in dict.fromkeys(grid.growths):
            drafts.grow(network, growth)
        try:
            for scenario in found.scenarios:
                if design := drafts.find(scenario):
                    found.done[scenario] = _outcome(scenario, design)
            if found.done:
                watcher.tell(f"{len(found.done)} of {len(found.scenarios)} scenarios are stored already.")
            _run(found, drafts, scheduler, watcher)
            if not found.failure:
                intake.confirm()
        except (KeyboardInterrupt, HrnError) as error:
            found.failure = error
        if isinstance(found.failure, InputError):
            intake.withdraw()
    return found


def _run(found: Sweep, drafts: _Drafts, scheduler: str | None, watcher: Watcher) -> None:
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
        for sent, result in solve_all(client, drafts.networks, list(waiting)):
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
