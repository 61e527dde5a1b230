"""Commands that are killed, or run at once."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest

from hrnplatform.model.errors import StoreError
from hrnplatform.store import writer
from hrnplatform.store.store import Store
from tests.store.helpers import column, everything, hubs_of, kill_after, labelled, small_batches
from tests.support.cli import saved
from tests.support.designs import bridged_design, design_of, random_design, ring
from tests.support.networks import random_network


def two_designs(store):
    first = bridged_design()
    groups = [ring(1, "AF"), ring(2, "ABC", "A"), ring(2, "DEF", "F")]
    second = design_of(first.network, groups, name="other", links="any")
    return {store.save(design): design for design in (first, second)}


def at_once(*jobs):
    start = Barrier(len(jobs))

    def run(job):
        with Store.open() as own:
            start.wait()
            return job(own)

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def test_a_killed_import_shows_nothing_and_is_swept_up(database, tmp_path):
    kill_after("CREATE (a)-[:DEMAND", "import", saved(random_network(3, 9, "complete"), tmp_path))
    assert database.read("RETURN COUNT { (:Network|Site) }, COUNT { ()-[:LINK]->() } > 0")[0].values() == [
        0,
        True,
    ]
    with Store.open() as store:
        # The server may not yet have seen the killed command's connection close. A write waits for that.
        store.delete(store.save_network(random_network(1, 2)).name)
    assert not everything(database)


def test_a_killed_second_import_leaves_the_first_version(store, database, tmp_path):
    design = random_design(1, "routed")
    store.accept(store.save(design))
    before = everything(database)
    kill_after("CREATE (n)-[:HAS_VERSION]", "import", saved(random_network(3, 9, "complete"), tmp_path))
    assert store.network("random") == design.network
    assert not store.save_network(design.network).changed
    assert everything(database) == before


def test_a_killed_accept_leaves_the_old_design_accepted(store, database):
    designs = two_designs(store)
    store.accept("plan")
    before = everything(database)
    kill_after("CREATE (a)-[c:CONNECTS]", "accept", "other")
    assert everything(database) == before
    store.accept("other")
    assert labelled(store, "bridged", "Hub") == hubs_of(designs["other"])


def test_a_design_that_fails_at_any_commit_is_not_there(store, database, monkeypatch):
    design = random_design(1, "mesh")
    store.save_network(design.network)
    before, commit = everything(database), writer.Writer.commit
    small_batches(monkeypatch)
    for fatal in range(100):
        commits = iter(range(100))

        def failing(self, fatal=fatal, commits=commits):
            if next(commits) == fatal:
                raise StoreError("cut off")
            commit(self)

        with monkeypatch.context() as patch:
            patch.setattr(writer.Writer, "commit", failing)
            try:
                store.save(design)
                break
            except StoreError:
                assert store.designs() == []
        Store.open().close()
        assert everything(database) == before
    assert fatal > 5 and store.design("plan") == design


def test_two_accepts_at_once_leave_exactly_one(store):
    designs = two_designs(store)
    for _ in range(5):
        at_once(lambda own: own.accept("plan"), lambda own: own.accept("other"))
        [name] = column(store, "MATCH ()-[:ACCEPTED]->(d) RETURN d.name")
        assert labelled(store, "bridged", "Hub") == hubs_of(designs[name])
        assert column(store, "MATCH ()-[c:CONNECTS]->() RETURN c.design") == [name] * 8


def test_first_saves_at_once_share_one_network(store, monkeypatch):
    small_batches(monkeypatch)
    design = replace(random_design(1, "routed"), name=None)
    assert sorted(at_once(*[lambda own: own.save(design)] * 3)) == ["random-1", "random-2", "random-3"]
    assert [(n.name, n.version) for n in store.networks()] == [("random", 1)]


def test_opening_the_store_leaves_a_running_import_alone(database, monkeypatch):
    small_batches(monkeypatch)
    network = random_network(3, 7, "complete")
    with Store.open(lambda what, *_: what.startswith("Storing") and Store.open().close()) as store:
        store.save_network(network)
        assert store.network("random") == network
        assert store.networks()[0].version == 1


def test_a_writer_that_lost_its_lock_publishes_nothing(database):
    with pytest.raises(StoreError), writer.writing(database, "lost") as losing:
        losing.run("CREATE (:_Hrn:Network)")
        [(holder,)] = database.read(
            "SHOW TRANSACTIONS YIELD transactionId, metaData "
            "WHERE metaData.hrn_lock = 'lost' RETURN transactionId"
        )
        database.write("TERMINATE TRANSACTION $id", id=holder)
    assert not everything(database)
