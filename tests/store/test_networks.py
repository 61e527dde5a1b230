from dataclasses import replace

import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.model.network import Demand
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.schema import FORMAT
from hrnplatform.store.store import Store
from tests.store.helpers import ODD, column, everything, hubs_of, labelled, small_batches
from tests.support.designs import bridged_design
from tests.support.networks import random_network, without

SITE = "MATCH (n:Network {name: 'bridged'})-[:HAS_SITE]->(s:Site {id: $id})"
MEMBERS = (
    "MATCH (:Design {name: 'plan'})-[:HAS_GROUP]->(:Local)-[:MEMBER]->(s:Site) RETURN s.id ORDER BY s.id"
)


def awkward_network():
    own = {
        "id": 7,
        "own_id": "x",
        "location": "attic",
        "hrn_key": "k",
        "length": 1,
        "shape": "oval",
        ODD: ODD,
    }
    own |= {"own_goal": True, "none": [], "tags": ["a", "b"], "big": 2**63 - 1, "zero": -0.0, "lat": [1.5]}
    builder = NetworkBuilder(ODD)
    builder.add_site(ODD, lat=-90, lon=-180, hub_cost=0, properties=own)
    builder.add_site("007", lat=90, lon=180)
    builder.add_site("7", properties={"lat": "unknown", "name": "Seven"})
    builder.add_link(ODD, "007", id=ODD, properties=own, shape=[(190, 1), (2, 3)])
    builder.add_link("007", ODD, length=1e-3, cost=1e9)
    builder.add_demand("7", ODD, 0.1)
    builder.add_demand("7", "007", 0.0)
    return builder.build()


def test_a_network_comes_back_equal_and_saving_it_again_changes_nothing(store, database):
    for network in (awkward_network(), replace(random_network(1, 12, "sparse"), metric="EUC_2D")):
        assert store.save_network(network) == (network.name, 1, True)
        before = everything(database)
        assert repr(store.network(network.name).sites) == repr(network.sites)
        assert store.network(network.name) == network
        assert store.save_network(network) == (network.name, 1, False)
        assert everything(database) == before


def test_own_properties_can_be_queried_and_survive_an_edit_beside_them(store, database):
    network = awkward_network()
    store.save_network(network)
    cypher = """
    MATCH (s:Site {id: $id})-[l:LINK {id: $id}]->()
    RETURN s.own_id, s.own_own_id, s.length, l.own_length, s[$id]
    """
    assert column(store, cypher, id=ODD) == [7, "x", 1, 1, ODD]
    database.write("MATCH (s:Site {id: '007'}) SET s.hub_cost = 5")
    odd, edited, seven = network.sites
    assert store.network(ODD) == replace(network, sites=(odd, replace(edited, hub_cost=5.0), seven))


@pytest.mark.parametrize("large", [False, True])
def test_the_graph_follows_any_change_and_old_versions_stay(store, monkeypatch, large):
    if large:
        small_batches(monkeypatch)
    networks = [random_network(seed, n, "sparse") for seed, n in enumerate((7, 4, 8, 8))]
    for number, network in enumerate(networks, 1):
        assert store.save_network(network).version == number
        assert store.network("random") == network
        counts = "RETURN COUNT { (:Site) }, COUNT { ()-[:LINK]->() }, COUNT { ()-[:DEMAND]->() }"
        assert column(store, counts) == [len(network.sites), len(network.links), len(network.demands)]
    assert [store.network("random", version=k) for k in (1, 2, 3, 4)] == networks
    assert store.networks()[0].version == 4
    with pytest.raises(NotStoredError, match="no version 9"):
        store.network("random", version=9)
    with pytest.raises(StoreError, match="changed meanwhile"):
        store.save_network(networks[0], based_on=3)


@pytest.mark.parametrize("large", [False, True])
def test_an_old_design_stays_whole_and_is_out_of_date(store, monkeypatch, large):
    design = bridged_design()
    store.accept(store.save(design))
    if large:
        small_batches(monkeypatch)
    store.save_network(without(design.network, "A"))
    assert store.design("bridged") == design
    assert store.about("plan").out_of_date and store.networks()[0].out_of_date
    assert column(store, MEMBERS) == list("ABCDEF")
    assert (labelled(store, "bridged", "Hub"), labelled(store, "bridged", "Access")) == (
        hubs_of(design),
        list("BEF"),
    )
    with pytest.raises(InputError, match=r"version 1 of bridged.*`hrn reoptimize bridged`"):
        store.accept("plan")
    assert store.about(store.save(replace(design, name=None))).version == 1
    assert len(store.network("bridged").sites) == 5

    store.save_network(design.network)
    assert not store.accept("plan").out_of_date
    assert column(store, "RETURN COUNT { (:Site) }, COUNT { (:Access) }, COUNT { ()-[:CONNECTS]->() }") == [
        6,
        4,
        8,
    ]


def test_edits_in_cypher_become_one_version(store, database):
    design = bridged_design()
    store.accept(store.save(design))
    database.write(f"{SITE} DETACH DELETE s", id="A")
    database.write(f"{SITE} SET s.id = 'B2', s.built = date('2020-02-03')", id="B")
    database.write(f"{SITE} MATCH (n)-[r]->(s) DELETE r", id="F")
    database.write(f"{SITE} SET s.location = point({{latitude: 1, longitude: 2}})", id="E")
    database.write(
        f"""{SITE} MATCH (s)-[d:DEMAND]-(other) SET d.volume = 7
        CREATE (other)-[:DEMAND {{volume: 0.5}}]->(s), (n)-[:HAS_SITE]->(g:Site {{id: 'G', lat: 50, lon: 9}}),
               (g)-[:LINK {{length: 3}}]->(s)""",
        id="C",
    )
    assert store.about("plan").out_of_date
    network = store.network("bridged")
    sites = {s.id: s for s in network.sites}
    assert list(sites) == ["C", "D", "E", "B2", "G"]
    assert (sites["E"].position, sites["B2"].properties["built"]) == ((2, 1), "2020-02-03")
    assert [(x.id, x.cost) for x in network.links] == [("BC", 100), ("DE", 100), ("bridge", 50), ("L1", 3)]
    assert network.demands == (Demand("C", "D", 7.5),)
    assert store.networks()[0].version == 2
    assert column(store, f"{SITE} RETURN s.location.latitude, s:_Hrn", id="G") == [50, True]
    assert column(store, f"{SITE} RETURN s.built.year", id="B2") == [2020]
    assert store.design("plan") == design
    assert column(store, MEMBERS) == list("ABCDEF")


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("SET s.id = 'B'", "'B' is repeated"),
        ("REMOVE s.id", "must be text"),
        ("SET s.lat = 95", "latitude of 'A'"),
        ("MATCH (s)-[d:DEMAND]-() SET d.volume = -1", "volume of demand"),
    ],
)
def test_an_invalid_edit_is_named_and_an_import_mends_it(store, database, edit, cause):
    design = bridged_design()
    store.accept(store.save(design))
    database.write(f"{SITE} {edit}", id="A")
    with pytest.raises(InputError, match=f"edited in Cypher.*{cause}"):
        store.network("bridged")
    assert store.networks()[0].problems and store.about("plan").out_of_date
    assert store.design("plan") == design
    store.save_network(design.network)
    assert store.network("bridged") == design.network
    assert column(store, MEMBERS) == list("ABCDEF")
    assert labelled(store, "bridged", "Access") == list("ABEF")


def test_where_picks_a_part_and_cannot_write(store):
    network = bridged_design().network
    store.save_network(network)
    part = store.network("bridged", where="s.lon < 10 // the west")
    assert part == without(without(without(network, "D"), "E"), "F")
    for predicate in (
        "s.lon <",
        "true) DETACH DELETE s WITH s WHERE (true",
        "s.lon > 99",
        "t.id = 1",
        "s.id",
    ):
        with pytest.raises(InputError, match="--where"):
            store.network("bridged", where=predicate)
    assert store.network("bridged") == network


@pytest.mark.parametrize("large", [False, True])
def test_other_peoples_nodes_are_never_touched(store, database, monkeypatch, large):
    database.write(
        """
        CREATE (n:Network {name: 'bridged'})-[:HAS_SITE]->(a:Site:Hub {id: 'A'}),
               (a)-[:LINK]->(b:Site:Access {id: 'A'}), (a)-[:CONNECTS]->(b),
               (n)-[:ACCEPTED]->(:Design {name: 'plan'}), (:Network {name: 'bridged'}), (:Customer)
        """
    )
    theirs, design = everything(database), bridged_design()
    if large:
        small_batches(monkeypatch)
    assert store.networks() == []
    store.accept(store.save(design))
    database.write("MATCH (c:Customer), (s:Site:_Hrn {id: 'B'}) CREATE (c)-[:LINK {since: 1}]->(s)")
    store.save_network(without(design.network, "A"))
    assert column(store, "MATCH (:Customer)-[l]->(s:Site)<-[:HAS_SITE]-() RETURN l.since, s.id") == [1, "B"]
    store.delete("plan")
    assert column(store, "MATCH (s:Site:_Hrn) RETURN s.id ORDER BY s.id") == list("BCDEF")
    store.delete("bridged")
    assert everything(database) == theirs


def test_a_large_import_reports_its_progress(database, monkeypatch):
    small_batches(monkeypatch)
    network, steps = random_network(3, 9, "complete"), []
    with Store.open(lambda *step: steps.append(step)) as store:
        store.save_network(network)
    done = [done for what, done, _ in steps if what == "Storing random"]
    assert len(done) > 5 and done == sorted(done)
    assert done[-1] == 9 + len(network.links) + len(network.demands)


def test_a_newer_stored_format_is_refused(database):
    database.write("MATCH (f:_HrnFormat) SET f.version = 999")
    try:
        with pytest.raises(StoreError, match=r"format 999.*upgrade"):
            Store.open()
    finally:
        database.write("MATCH (f:_HrnFormat) DELETE f")
    # This also runs every migration a second time.
    with Store.open() as store:
        assert column(store, "MATCH (f:_HrnFormat) RETURN f.version") == [FORMAT]
