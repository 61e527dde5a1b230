"""Costs worked out by hand, on two 3-4-5 triangles ten apart."""

import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change, moved_sites
from hrnplatform.model.cost import Costs, evaluate, stage_one_cost
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Group, GroupLink, Layout, Route, around
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem

PLACES = {"A": (0, 0), "B": (3, 0), "C": (0, 4), "D": (10, 0), "E": (13, 0), "F": (10, 4)}


def network(links=()):
    builder = NetworkBuilder("pair")
    for id, (x, y) in PLACES.items():
        builder.add_site(id, x=x, y=y, hub_cost=7 if id == "D" else None)
    for a, b, volume in [("B", "C", 1), ("A", "D", 10), ("B", "D", 100), ("C", "F", 1000)]:
        builder.add_demand(a, b, volume)
    for id in links:
        builder.add_link(id[0], id[1], id=id)
    return builder.build()


def ring(level, sites, hubs="", over=None):
    routes = [tuple(route.split()) for route in over] if over else [()] * len(around(sites))
    links = tuple(GroupLink(*ends, route) for ends, route in zip(around(sites), routes, strict=True))
    return Group(level, "ring", tuple(sites), tuple(hubs), links)


def layout(*groups):
    return Layout(groups)


TWO = layout(ring(2, "ABC", "A"), ring(2, "DEF", "D"), ring(1, "AD"))


def problem(change=None, links_listed=(), **options):
    return Problem.of(network(links_listed), Options(**{"traffic_cost": 1} | options), change)


def test_each_part_of_the_cost():
    found = evaluate(problem(backbone_factor=3, hub_cost=2, capacity_cost=0.5), TWO)
    assert [g.load for g in found.groups] == [1101, 1000, 1110]
    assert found.costs == Costs(24 + 3 * 20, 2 + 7, 3211, 0.5 * (12 * 2101 + 20 * 1110))


def test_stage_one_rewards_traffic_that_stays_inside():
    assert stage_one_cost(problem(), TWO) == 24 - 2


def test_one_ring_needs_no_hub_even_if_one_is_required():
    found = evaluate(problem(hub=["B"], homing="dual"), layout(ring(1, "ABDEFC")))
    assert found.costs == Costs(3 + 7 + 3 + 5 + 10 + 4, 0, 1111)


def test_either_of_two_hubs_spares_its_ring():
    dual = layout(ring(2, "ABC", "AB"), ring(2, "DEF", "DF"), ring(1, "ABDF"))
    assert [g.load for g in evaluate(problem(homing="dual"), dual).groups] == [1001, 0, 1110]


def test_demands_climb_through_three_levels():
    local = [ring(3, s, s[0]) for s in ("AB", "C", "DE", "F")]
    deep = layout(*local, ring(2, "AC", "A"), ring(2, "DF", "F"), ring(1, "AF"))
    found = evaluate(problem(levels=3, min_ring_size=1), deep)
    assert [g.load for g in found.groups] == [101, 0, 0, 0, 1001, 110, 1110]
    assert deep.names == ("R1", "R2", "R3", "R4", "B1", "B2", "backbone")


def test_the_automatic_traffic_cost_is_two_trees_over_the_volume():
    assert Problem.of(network(), Options()).traffic_cost == pytest.approx(2 * (7 + 7 + 7) / 1111)


@pytest.mark.parametrize(
    ("options", "design", "cause"),
    [
        ({"max_ring_size": 2}, TWO, "R1: it has 3 sites"),
        ({"rings": 3}, TWO, "2 local groups, not 3"),
        ({"hub": ["B"]}, TWO, "B must be a hub"),
        ({"levels": 1}, TWO, "2 levels"),
        ({"homing": "dual"}, TWO, "needs 2 hub"),
        ({"ring_capacity": 1100}, TWO, "R1: its load is 1101"),
        ({"max_ring_length": 11.9}, TWO, "R1: its length is 12"),
        ({"local": "2ec"}, TWO, "kind is ring"),
        ({}, layout(*TWO.groups[:2], ring(1, "AE")), "D is in no group of level 1"),
        ({}, layout(ring(2, "ABCD", "A"), *TWO.groups[1:]), "D appears twice"),
        ({}, layout(*TWO.groups[:2]), "exactly one group at the top"),
    ],
)
def test_a_broken_rule_is_named(options, design, cause):
    with pytest.raises(InvalidDesignError, match=cause):
        evaluate(problem(**options), design)


DUCTS = ("AB", "BC", "CA", "DE", "EF", "FD", "BD")
LOCAL = ring(2, "ABC", "A", ["AB", "BC", "CA"]), ring(2, "DEF", "D", ["DE", "EF", "FD"])


def test_a_route_may_fold_over_a_bridge_but_not_share_another_duct():
    folded = layout(*LOCAL, ring(1, "AD", over=["AB BD", "BD BC CA"]))
    assert evaluate(problem(links_listed=DUCTS, diversity="site"), folded).groups[2].length == 10 + 16
    shared = layout(*LOCAL, ring(1, "AD", over=["AB BD", "BD AB"]))
    assert evaluate(problem(links_listed=DUCTS, diversity="none"), shared).groups[2].length == 20
    with pytest.raises(InvalidDesignError, match="uses duct AB twice"):
        evaluate(problem(links_listed=DUCTS), shared)
    with pytest.raises(InvalidDesignError, match="runs over 2 ducts"):
        evaluate(problem(links_listed=DUCTS, links="given"), folded)
    with pytest.raises(InvalidDesignError, match="ends at B"):
        evaluate(problem(links_listed=DUCTS), layout(*LOCAL, ring(1, "AD", over=["AB", "BD AB"])))


def test_a_mesh_pays_for_set_up_and_flow_within_capacity():
    def mesh(level, sites, hubs, *pairs):
        return Group(level, "mesh", tuple(sites), tuple(hubs), tuple(GroupLink(*pair) for pair in pairs))

    groups = mesh(2, "ABC", "A", "AB", "AC"), mesh(2, "DEF", "D", "DE", "DF"), mesh(1, "AD", "", "AD")
    routes = tuple(Route(path[0], path[-1], tuple(path)) for path in ("BAC", "AD", "BAD", "CADF"))
    options = {"local": "mesh", "backbone": "mesh", "traffic_cost": None}
    costs = evaluate(problem(link_capacity=(1001, 1110), **options), Layout(groups, routes)).costs
    assert costs == Costs(200 * 14 + 400 * 10, 7, 2 * (3 * 101 + 4 * 1001 + 4 * 1000) + 10 * 1110)
    with pytest.raises(InvalidDesignError, match="load is 1001"):
        evaluate(problem(link_capacity=(1000, 1110), **options), Layout(groups, routes))
    with pytest.raises(InvalidDesignError, match="B–C has no route"):
        evaluate(problem(**options), Layout(groups, routes[1:]))


SWAPPED = layout(ring(2, "ABF", "A"), ring(2, "DEC", "D"), ring(1, "AD"))


def test_change_is_charged_for_each_link_built_or_removed():
    assert evaluate(problem(Change(TWO, cost=5)), SWAPPED).costs.change == 5 * 8
    assert moved_sites(TWO, SWAPPED) == ["C", "F"]


def test_a_new_hub_is_no_move():
    assert moved_sites(TWO, layout(ring(2, "EFD", "E"), ring(2, "BCA", "B"), ring(1, "BE"))) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (Change(TWO, max_moves=1), "2 sites change ring"),
        (Change(TWO, frozen=frozenset({(0, "B")})), "B is frozen"),
    ],
)
def test_change_terms_bind(change, cause):
    evaluate(problem(change), TWO)
    with pytest.raises(InvalidDesignError, match=cause):
        evaluate(problem(change), SWAPPED)
