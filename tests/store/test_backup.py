import gzip
from dataclasses import replace

from hrnplatform.model.design import CandidateRing
from hrnplatform.store.store import Store
from tests.store.helpers import ODD, everything, kill_after, small_batches
from tests.support.designs import bridged_design, random_design
from tests.support.networks import without


def fill(store, database):
    design = replace(bridged_design([ODD, *"BCDEF"]), candidates=(CandidateRing(tuple("BCD"), ("C",), 1.0),))
    store.accept(store.save(design))
    store.save(replace(design, name="child", parent="plan"))
    store.save_network(without(design.network, "F"))
    store.save(replace(random_design(1, "mesh"), name="meshed"))
    database.write(
        """
        MATCH (d:Design {name: 'plan'}) SET d:Reviewed, d.on = date('2020-01-02'),
          d.at = [datetime('2020-06-01T10:00:00.123456789[Europe/Berlin]')],
          d.for = duration('P1M2DT3.5S'), d.local = localdatetime('2020-01-01T01:00'),
          d.clock = time('10:00+02:00'), d.far = 1 / 0.0, d.spot = point({x: 1, y: 2, z: 3})
        """
    )


def test_a_backup_restores_everything(store, database, hrn, monkeypatch):
    fill(store, database)
    before = everything(database)
    assert "2 networks" in hrn("db", "backup", "all.gz").out
    assert "--replace" in hrn("db", "restore", "all.gz", code=2).err
    store.delete("random")
    store.accept(store.save(replace(bridged_design(), name="later")))
    small_batches(monkeypatch)
    hrn("db", "restore", "all.gz", "--replace")
    assert everything(database) == before
    assert [n.version for n in store.networks()] == [2, 1]


def test_a_backup_moves_between_servers(hrn, neo4j_home, outside_server, monkeypatch):
    design = replace(random_design(2, "dual"), name=None)
    design = replace(design, network=replace(design.network, name="moving"))
    monkeypatch.setenv("HRN_HOME", str(neo4j_home))
    with Store.open() as store:
        for network in store.networks():
            store.delete(network.name)
        store.accept(store.save(design))
    hrn("db", "backup", "all.gz")
    monkeypatch.setenv("NEO4J_URI", outside_server.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", outside_server.password)
    hrn("db", "restore", "all.gz", "--replace")
    with Store.open() as store:
        assert store.design("moving") == replace(design, name="moving-1")
        assert store.network("moving") == design.network


def test_a_users_relationship_brings_nothing_into_a_backup_or_a_deletion(store, database, hrn):
    fill(store, database)
    ours = everything(database)
    database.write(
        """
        MATCH (s:Site {id: 'B'}), (d:Design {name: 'plan'}), (other:Design {name: 'meshed'})
        CREATE (s)-[:HAS_PART]->(:Router {secret: 1})-[:HAS_PART]->(:Card), (d)-[:HAS_RECORD]->(:Minutes),
               (s)-[:HAS_DESIGN]->(other)
        """
    )
    hrn("db", "backup", "all.gz")
    store.delete("bridged")
    assert [design.name for design in store.designs()] == ["meshed"]
    database.write("MATCH (n:Router|Card|Minutes) DETACH DELETE n")
    hrn("db", "restore", "all.gz", "--replace")
    assert everything(database) == ours


def test_a_damaged_backup_or_a_killed_restore_changes_nothing(store, database, hrn, tmp_path):
    fill(store, database)
    hrn("db", "backup", "all.gz")
    store.delete("random")
    store.delete("child")
    before, packed = everything(database), (tmp_path / "all.gz").read_bytes()
    text = gzip.decompress(packed)
    for content, cause in (
        (packed[:-30], "cut short"),
        (text[: text.rindex(b'["relationships"')], "cut short"),
        (text.replace(b'["relationships", [[', b'["relationships", [[9999'), "damaged"),
        (text.replace(b'"stored_format": ', b'"stored_format": 99'), "newer"),
        (b"id,x,y\n", "not a backup"),
    ):
        (tmp_path / "bad.gz").write_bytes(content)
        assert cause in hrn("db", "restore", "bad.gz", "--replace", code=2).err
    kill_after("x.hrn_key = row[2]", "db", "restore", tmp_path / "all.gz", "--replace")
    store.save_network(store.network("bridged"))
    assert everything(database) == before
