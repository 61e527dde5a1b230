from dataclasses import fields, replace

import pytest

from hrnplatform.model.change import Change
from hrnplatform.model.design import CandidateRing, Design, Milestone, StageOne
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.store import candidates
from hrnplatform.store.errors import NotStoredError
from hrnplatform.store.store import Store
from tests.store.helpers import ODD, column, everything, hubs_of, labelled, small_batches
from tests.support.designs import KINDS, bridged_design, design_of, random_design, ring
from tests.support.networks import without

LOCAL = """
MATCH (:Design {name: $design})-[:HAS_GROUP]->(g:Local)-[m:MEMBER]->(s:Site)
WITH g, s ORDER BY m.position RETURN collect(s.id) AS sites, g.number AS number ORDER BY number
"""
WALK = "MATCH (a:Site)-[c:CONNECTS]->(b:Site) RETURN [a.id, b.id, c.over]"


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_design_is_stored_labelled_and_read_back(store, kind):
    design = random_design(1, kind, 12)
    store.accept(store.save(design))
    assert store.design("plan") == store.design("random") == design
    assert [tuple(row["sites"]) for row in store.query(LOCAL, design="plan")] == [
        g.sites for g in design.layout.local
    ]
    assert labelled(store, "random", "Hub") == hubs_of(design)
    assert labelled(store, "random", "Access") == sorted(design.network.index.keys() - hubs_of(design))
    top = [s for g in design.groups if g.level == 1 < design.layout.depth for s in g.sites]
    assert labelled(store, "random", "Core") == sorted(top)
    assert sorted(column(store, WALK)) == sorted(
        [x.a, x.b, list(x.over)] for g in design.groups for x in g.links
    )
    kinds = [g.kind for g in design.groups]
    counts = "RETURN COUNT { (:Ring) }, COUNT { (:TwoEdgeConnected) }, COUNT { (:Mesh) }, COUNT { (:Route) }"
    assert column(store, counts) == [*map(kinds.count, ("ring", "2ec", "mesh")), len(design.routes)]


def test_every_field_is_kept(store, monkeypatch):
    small_batches(monkeypatch)
    first = bridged_design([ODD, *"BCDEF"])
    design = replace(
        first,
        name=ODD,
        options=replace(first.options, hub=("C",), ring_capacity=1e6),
        costs=replace(first.costs, change=2.5),
        lower_bound=1 / 3,
        seconds=1.25,
        method="two-stage",
        solver="cbc",
        seed=2**62,
        reason="why",
        notes=("one", ODD),
        stage_one=StageOne(-4.0, None),
        history=(Milestone(0.1, None, None), Milestone(0.2, 5.0, 1 / 3)),
        parent=store.save(first),
        change=Change(first.layout, 2.5, frozenset({(0, ODD), (1, "C")}), 0),
        candidates=(CandidateRing((ODD, "B", "C"), ("C",), 300.0),),
    )
    assert {f.name for f in fields(Design) if getattr(design, f.name) == f.default} == {"routes"}
    back = store.design(store.save(design, key="size=3"))
    assert (back, back.candidates) == (design, design.candidates)
    assert [d.name for d in store.designs("bridged", key="size=3")] == [ODD]
    assert column(store, "MATCH (d)-[:DERIVED_FROM]->(p) RETURN d.name, p.name") == [ODD, "plan"]


def test_names_are_counted_never_reused_and_never_taken_over(store):
    design = replace(bridged_design(), name=None)
    assert store.save(replace(design, name="bridged-2")) == "bridged-2"
    assert [store.save(design), store.save(design)] == ["bridged-1", "bridged-3"]
    store.delete("bridged-3")
    assert store.save(design) == "bridged-4"
    assert store.save(store.design("bridged-4")) == "bridged-4"
    assert [d.name for d in store.designs()] == ["bridged-2", "bridged-1", "bridged-4"]
    for name in ("bridged", "bridged-1", " ", "\ud800"):
        with pytest.raises(InputError, match="name"):
            store.save(replace(design, name=name, seed=1))
    with pytest.raises(InputError, match="name of a design"):
        store.save_network(replace(design.network, name="bridged-1"))
    with pytest.raises(NotStoredError, match="did you mean 'bridged'"):
        store.network("briged")
    with pytest.raises(NotStoredError, match=r"no accepted design.*hrn accept bridged-4"):
        store.design("bridged")


def test_an_invalid_design_stores_nothing_and_an_infeasible_one_cannot_be_accepted(store, database):
    design = bridged_design()
    with pytest.raises(InvalidDesignError):
        store.save(replace(design, groups=design.groups[:2]))
    assert not everything(database)
    empty = replace(design, status="infeasible", groups=(), costs=None, reason="too small")
    assert store.design(store.save(empty)) == empty
    with pytest.raises(InputError, match="nothing to accept"):
        store.accept("plan")


def test_accepting_replaces_the_labels_and_deleting_removes_them(store):
    first = bridged_design()
    groups = [ring(1, "AF"), ring(2, "ABC", "A"), ring(2, "DEF", "F")]
    store.accept(store.save(first))
    store.accept(store.save(design_of(first.network, groups, name="other", links="any")))
    assert (labelled(store, "bridged", "Hub"), labelled(store, "bridged", "Access")) == (
        list("AF"),
        list("BCDE"),
    )
    assert [d.name for d in store.designs() if d.accepted] == ["other"]
    assert set(column(store, "MATCH ()-[c:CONNECTS]->() RETURN c.design")) == {"other"}
    store.delete("other")
    assert column(store, "RETURN COUNT { (:Hub|Access|Core) }, COUNT { ()-[:CONNECTS|ACCEPTED]->() }") == [
        0,
        0,
    ]
    assert store.design("plan") == first


def test_a_design_of_a_part_never_replaces_its_network(store):
    whole = bridged_design().network
    store.save_network(whole)
    design = design_of(store.network("bridged", where="s.lon < 10"), [ring(1, "ABC")], links="any")
    with Store.open() as later:
        assert later.accept(later.save(design)).where == "s.lon < 10"
    assert (store.network("bridged"), store.design("plan")) == (whole, design)
    assert labelled(store, "bridged", "Access") == list("ABC")


def test_candidates_are_merged_limited_and_dropped_with_their_sites(store, monkeypatch):
    monkeypatch.setattr(candidates, "MOST_RINGS", 3)
    design = replace(bridged_design(), name=None)
    abc, cba, bcd, cde, def_ = (
        CandidateRing(tuple(x), ("C",), 1.0) for x in ("ABC", "CBA", "BCD", "CDE", "CEF")
    )
    store.save(replace(design, candidates=(abc, bcd, cde)))
    store.save(replace(design, candidates=(def_, cba)))
    assert store.candidates("bridged") == (def_, cba, bcd)
    store.save_network(without(design.network, "A"))
    assert store.candidates("bridged") == (def_, bcd)
    cypher = "MATCH (:Network)-[:HAS_CANDIDATE]->(r:CandidateRing)-[:MEMBER]->(s:Site) RETURN s.id"
    assert sorted(column(store, cypher)) == sorted("CEFBCD")
