"""A network's current version changes only when the user asks for that."""

from dataclasses import replace

import pytest

import hrnplatform
from hrnplatform.model.errors import StoreError
from hrnplatform.model.network import part_of
from hrnplatform.solvers import solve as entry
from hrnplatform.store.store import Store
from hrnplatform.workflows import sweep_cluster, update
from tests.store.helpers import ODD, column, everything, labelled, small_batches
from tests.support.cli import saved, saved_design
from tests.support.designs import bridged_design, design_of, ring
from tests.support.networks import without

WHOLE = bridged_design().network
BUSIER = replace(WHOLE, demands=tuple(d._replace(volume=2 * d.volume) for d in WHOLE.demands))
QUICK = ("--links", "any")


def west(network):
    ids = list(network.index)[:3]
    return design_of(part_of(network, ids), [ring(1, ids)], name="west", links="any")


def imported_anew(store, network):
    store.delete(network.name)
    store.save_network(network)


@pytest.fixture
def during_the_solve(monkeypatch):
    def arrange(action):
        def solve(*given, solve=entry.solve, **named):
            if given[1].time_limit > 1:  # Not the token solve that loads the kernels.
                action()
            return solve(*given, **named)

        monkeypatch.setattr(entry, "solve", solve)

    return arrange


@pytest.fixture
def without_workers(monkeypatch):
    """Runs a sweep's scenarios on a thread of this process, which starts far sooner."""
    local = sweep_cluster.LocalCluster
    monkeypatch.setattr(
        sweep_cluster,
        "LocalCluster",
        lambda **given: local(
            **given | {"processes": False, "protocol": "tcp", "n_workers": 1, "preload": []}
        ),
    )


@pytest.mark.parametrize("command", ["import", "accept"])
def test_the_design_file_of_a_part_joins_the_whole_network(hrn, store, tmp_path, command):
    whole = bridged_design([ODD, "\\u0022]\t", *"CDEF"]).network
    store.save_network(whole)
    hrn(command, saved_design(west(whole), tmp_path / "west.json"))
    assert (store.network("bridged"), store.networks()[0].version) == (whole, 1)
    part = store.network("bridged", where=store.accept("west").where)
    assert part == store.design("west").network == west(whole).network
    assert labelled(store, "bridged", "Access") == sorted(part.index)


def test_a_part_of_other_content_is_a_version_that_is_not_current(hrn, store, tmp_path):
    store.save_network(BUSIER)
    out = hrn("import", saved_design(west(WHOLE), tmp_path / "west.json")).out
    assert "not the current version" in out and "hrn accept" not in out
    assert (store.network("bridged"), store.design("west")) == (BUSIER, west(WHOLE))
    assert "made for version 2 of bridged, whose current version is 1" in hrn("accept", "west", code=2).err
    hrn("db", "backup", "all.gz")
    hrn("db", "restore", "all.gz", "--replace")
    assert store.save_network(WHOLE).version == 3
    assert [store.network("bridged", version=k) for k in (1, 2, 3)] == [BUSIER, west(WHOLE).network, WHOLE]


@pytest.mark.parametrize("line", ["design --links any", "sweep --links any", "import --gravity 5"])
def test_the_design_file_of_a_part_is_not_read_as_the_whole_network(hrn, store, tmp_path, line):
    store.save_network(WHOLE)
    file = saved_design(west(WHOLE), tmp_path / "west.json")
    assert "may cover only a part" in hrn(*line.split(), file, code=2).err
    assert store.network("bridged") == WHOLE
    (tmp_path / "alone.json").write_text(hrn("import", file, "--no-store", "--json").out)
    hrn("import", "alone.json")
    assert store.network("bridged") == west(WHOLE).network


def solved_and_accepted(store, network):
    return store.accept(store.save(hrnplatform.solve(network, hrnplatform.Options(links="any"))))


@pytest.mark.parametrize("smaller", [without(WHOLE, "A"), without(BUSIER, "A")])
def test_a_programs_own_network_becomes_current_even_with_fewer_sites(store, smaller):
    store.save_network(WHOLE)
    assert solved_and_accepted(store, smaller).where is None
    assert store.network("bridged") == smaller


@pytest.mark.filterwarnings("ignore:.*is a design")
@pytest.mark.parametrize("read", [hrnplatform.read, lambda file: hrnplatform.read_design(file).network])
def test_a_part_that_a_program_reads_and_solves_again_stays_a_part(store, tmp_path, read):
    store.save_network(WHOLE)
    assert solved_and_accepted(store, read(saved_design(west(WHOLE), tmp_path / "west.json"))).where
    assert store.network("bridged") == WHOLE


def test_a_design_file_of_a_changed_network_is_accepted_with_it_but_not_if_refused(hrn, store, tmp_path):
    store.save_network(BUSIER)
    empty = replace(bridged_design(), status="infeasible", groups=(), costs=None)
    assert "nothing to accept" in hrn("accept", saved_design(empty, tmp_path / "none.json"), code=2).err
    assert store.network("bridged") == BUSIER
    hrn("accept", saved_design(bridged_design(), tmp_path / "plan.json"))
    assert store.network("bridged") == WHOLE


@pytest.mark.parametrize(
    "line",
    ["design bridged", "design bridged --where s.lon<10", "design bridged.json", "reoptimize bridged"],
)
def test_a_solve_never_undoes_an_import_that_overtook_it(hrn, store, tmp_path, during_the_solve, line):
    store.accept(store.save(bridged_design()))
    saved(without(WHOLE, "A"), tmp_path)
    during_the_solve(lambda: imported_anew(store, BUSIER))
    ran = hrn(*line.split(), "--name", "late", *QUICK * line.startswith("design"))
    assert (store.network("bridged"), store.networks()[0].version) == (BUSIER, 1)
    assert store.about("late").out_of_date and store.design("late").groups
    assert "late is out of date" in ran.err and "hrn accept" not in ran.out


@pytest.mark.parametrize("value", [5, -5])
def test_nor_an_edit_in_cypher_even_if_invalid(hrn, store, database, tmp_path, during_the_solve, value):
    store.save_network(WHOLE)
    during_the_solve(lambda: database.write("MATCH ()-[d:DEMAND]->() SET d.volume = $value", value=value))
    assert "changed meanwhile" in hrn("design", saved(BUSIER, tmp_path), *QUICK).err
    assert column(store, "MATCH ()-[d:DEMAND]->() RETURN DISTINCT d.volume") == [value]


def test_nor_does_a_program(store):
    store.save_network(WHOLE)
    design = replace(bridged_design(), network=store.network("bridged"))
    store.delete("bridged")
    with pytest.raises(StoreError, match="was deleted"):
        store.save(design)
    store.save_network(BUSIER)
    with Store.open() as later:
        assert later.about(later.save(design)).out_of_date
    assert store.network("bridged") == BUSIER


def test_nor_does_an_update(hrn, store, monkeypatch):
    store.save_network(WHOLE)
    monkeypatch.setattr(update, "changes_between", lambda *_: imported_anew(store, BUSIER) or [])
    assert "changed meanwhile" in hrn("update", "bridged", "--remove-site", "A", code=1).err
    assert store.network("bridged") == BUSIER


def test_nor_does_a_sweep_whose_late_results_then_count_for_nothing(
    hrn, store, during_the_solve, without_workers
):
    store.save_network(WHOLE)
    overtaking = [BUSIER]
    during_the_solve(lambda: overtaking and imported_anew(store, overtaking.pop()))
    hrn("sweep", "bridged", *QUICK)
    assert store.network("bridged") == BUSIER
    [row] = hrn("sweep", "bridged", *QUICK, "--json").json
    assert store.design(row["design"]).network == BUSIER


def test_a_network_that_is_deleted_during_a_solve_stays_deleted(hrn, store, during_the_solve):
    store.save_network(WHOLE)
    during_the_solve(lambda: store.delete("bridged"))
    assert "hrn import bridged-design.json" in hrn("design", "bridged", *QUICK, code=1).err
    assert store.networks() == []


@pytest.mark.parametrize(
    "line",
    [
        "sweep --vary rings=2,x",
        "sweep --growth 1,2 --scheduler nonsense://127.0.0.1:1",
        "sweep --growth 1,2 --method anneal --greedy",
        "sweep --vary method=auto,anneal --homing dual",
        "design --method anneal --greedy",
        "design --where s.lon>99",
        "design --where s.lon<",
        "design --where 1/(toInteger(s.lon)-9)>0",
        "design --where s.lon<10 --hub F",
    ],
)
def test_a_refused_command_changes_nothing(hrn, store, database, tmp_path, without_workers, line):
    words = *line.split(), saved(BUSIER, tmp_path)
    hrn(*words, code=2)
    assert not everything(database)
    store.save_network(without(WHOLE, "C"))
    before = everything(database)
    hrn(*words, code=2)
    assert everything(database) == before


@pytest.mark.parametrize("large", [False, True])
def test_a_changed_file_is_stored_with_its_design_and_not_before(
    hrn, store, database, tmp_path, monkeypatch, large
):
    store.accept(store.save(bridged_design()))
    before, changed = everything(database), without(BUSIER, "A")
    if large:
        small_batches(monkeypatch)
    where = "s:Hub OR EXISTS { (s)-[:DEMAND]-() } OR s.id = 'B'"
    words = "design", saved(changed, tmp_path), "--where", where, *QUICK
    assert "stored already" in hrn(*words, "--name", "plan", code=2).err
    assert everything(database) == before
    assert "bridged, version 2" in hrn(*words, "--accept").err
    assert store.network("bridged") == changed
    assert (store.about("bridged").where, list(store.design("bridged").network.index)) == (where, list("BCD"))


def test_growth_replaces_only_what_a_sweep_made(hrn, store, tmp_path, without_workers):
    for network in (WHOLE, BUSIER):
        hrn("sweep", saved(network, tmp_path), "--growth", "3", *QUICK)
    assert [(n.name, n.version) for n in store.networks()] == [("bridged", 2), ("bridged-growth-3", 2)]
    hrn("update", "bridged-growth-3", "--remove-site", "A")
    assert "no sweep made" in hrn("sweep", "bridged", "--growth", "3", *QUICK, code=2).err
    assert "A" not in store.network("bridged-growth-3").index
