import csv
import io
from collections import Counter
from dataclasses import replace

import pytest

from hrnplatform.model.design import CandidateRing
from hrnplatform.model.errors import InputError
from hrnplatform.model.layout import GroupLink
from hrnplatform.model.validity import entered
from hrnplatform.store.library import library
from tests.store.helpers import ODD, everything
from tests.support.designs import bridged_design, random_design
from tests.support.networks import without

EXPECTED = {
    "hierarchy": (
        {},
        [
            (1, "backbone", "ring", None, [], ["C", "D"]),
            (2, "R1", "ring", "backbone", ["C"], list("ABC")),
            (2, "R2", "ring", "backbone", ["D"], list("DEF")),
        ],
    ),
    "site-ring": (
        {"site": "C"},
        [(2, "R1", True, ["C"], list("ABC")), (1, "backbone", False, [], ["C", "D"])],
    ),
    "between": (
        {"a": "A", "b": "B"},
        [("R1", "A", "B", "forward", 100, ["AB"]), ("R1", "A", "B", "backward", 200, ["CA", "BC"])],
    ),
    "ring-loads": ({}, [("backbone", 1, 2, 100, 110), ("R1", 2, 3, 300, 11), ("R2", 2, 3, 300, 10)]),
    "largest-demands": ({}, [("C", "R1", "D", "R2", 100), ("A", "R1", "F", "R2", 10)]),
    "ring-traffic": ({"limit": 1}, [("R1", "R2", 2, 110)]),
    "duct-rings": ({"duct": "bridge"}, [("backbone", 1, "C", "D", 110), ("backbone", 1, "D", "C", 110)]),
    "candidates": ({"site": "A"}, [(5, ["B"], list("ABD"))]),
}
CHECKED_BELOW = {"link-loads", "routes", "history", "picture"}


def rows(store, query, **parameters):
    return [tuple(row.values()) for row in store.query(query, **parameters)]


def test_the_library_answers_by_name_and_as_plain_cypher(store):
    assert library().keys() == EXPECTED.keys() | CHECKED_BELOW
    rings = (CandidateRing(tuple("ABD"), ("B",), 5.0), CandidateRing(tuple("DEF"), ("E",), 4.0))
    store.accept(store.save(replace(bridged_design(), candidates=rings)))
    for name, (parameters, expected) in EXPECTED.items():
        query = library()[name]
        assert rows(store, name, **parameters) == expected, name
        typed = query.defaults | parameters | {"design": "bridged", "network": "bridged"}
        assert rows(store, query.cypher, **typed) == expected, name
    assert len(store.query("picture")) == 8


def test_history_tells_of_versions_and_designs_in_order(store):
    design = bridged_design()
    store.save_network(design.network, "imported")
    store.accept(store.save(design))
    store.save_network(without(design.network, "B"), "update")
    assert [(row["version"], row["event"], row["detail"]) for row in store.query("history")] == [
        (1, "version", "imported"),
        (1, "design", "feasible"),
        (1, "accepted", "current"),
        (2, "version", "update: 1 site removed, 2 links removed, 1 demand removed"),
    ]


@pytest.mark.parametrize("kind", ["dual routed", "three levels routed"])
def test_between_crosses_the_groups_that_the_model_loads_over_real_ducts(store, kind):
    design = random_design(2, kind, 9)
    store.save(design)
    loads = Counter()
    for a, b, volume in design.network.demands:
        for row in store.query("between", design="plan", a=a, b=b):
            loads[row["group"]] += volume / 2
            assert entered(design.network, GroupLink(row["enters"], row["leaves"], row["ducts"]))
    assert [loads[name] for name in design.layout.names] == pytest.approx(
        [g.load for g in design.evaluation.groups]
    )


def test_a_meshs_routes_add_up_to_its_link_loads(store):
    design = random_design(2, "mesh")
    store.save(design)
    links = store.query("link-loads", design="plan")
    assert len(links) == sum(len(g.links) for g in design.groups) and links[0]["load"] > 0
    for link in links:
        routes = store.query("routes", design="plan", site=link["a"])
        steps = [
            (r["volume"], {*step}) for r in routes for step in zip(r["path"], r["path"][1:], strict=False)
        ]
        assert link["load"] == pytest.approx(sum(v for v, step in steps if step == {link["a"], link["b"]}))


def test_a_query_cannot_write(store, database):
    store.save(bridged_design())
    before = everything(database)
    for cypher in (
        "MATCH (n) DETACH DELETE n",
        "MATCH (s:Site) CALL (s) { SET s.x = 1 } IN TRANSACTIONS",
        "DROP CONSTRAINT hrn_key",
        "CALL db.createLabel('New')",
        "CREATE USER guest SET PASSWORD 'long enough'",
    ):
        with pytest.raises(InputError):
            store.query(cypher)
    assert everything(database) == before
    assert len(store.query("SHOW CONSTRAINTS")) == 2 and len(store.query("SHOW USERS")) == 1


def test_the_command_prints_a_table_json_and_csv(store, hrn):
    store.accept(store.save(bridged_design([ODD, "=1+1", "7", "007", "1.50", "F"])))
    cypher = "MATCH (s:Site {id: $site}) RETURN s.id AS id, s.location AS at, $n + 1 AS n"
    for site in (ODD, "7", "007", "1.50"):
        [row] = hrn("query", cypher, "--param", f"site={site}", "--param", "n=1", "--json").json
        assert (row["id"], row["n"], list(row["at"])) == (site, 2, ["longitude", "latitude"])
    printed = hrn("query", "MATCH (s:Access) RETURN s.id AS id ORDER BY id", "--csv").out
    assert list(csv.reader(io.StringIO(printed))) == [["id"], ["1.50"], ["'=1+1"], ["F"], [ODD]]
    printed = hrn("query", """UNWIND [" =1", "'=1", "it's"] AS text RETURN text""", "--csv").out
    assert printed.splitlines() == ["text", "' =1", "''=1", "it's"]
    assert "7, 007" in hrn("query", "hierarchy", "--param", "network=bridged").out
    assert "Sight" in hrn("query", "MATCH (s:Sight) RETURN s").err
    assert hrn("query", "hierarchy").err == ""


def test_csv_quotes_a_carriage_return_and_shows_a_terminal_no_codes(store, hrn, monkeypatch):
    words = "query", "UNWIND $texts AS text RETURN text", "--csv", "--param", r'texts=["a\rb", "\u001b[2J"]'
    printed = io.StringIO(hrn(*words).out, newline="")
    assert list(csv.reader(printed)) == [["text"], ["a\rb"], ["\x1b[2J"]]
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert hrn(*words).out == 'text\n"a�b"\n�[2J\n'


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["hierachy"], "did you mean 'hierarchy'"),
        (["site-ring"], "needs --param site"),
        (["site-ring", "--param", "site=AA"], "has no site 'AA'"),
        (["hierarchy", "--param", "sight=A"], "no parameter 'sight'"),
        (["hierarchy", "--param", "design=plam"], "did you mean 'plan'"),
        (["MATCH (s RETURN s"], "Invalid input"),
        (["RETURN $x"], "--param"),
        (["RETURN $x", "--param", f"x={2**70}"], "cannot be sent"),
        (["RETURN 1/0"], "by zero"),
        (["RETURN 1", "--param", "x"], "NAME=VALUE"),
        (["CREATE (:Site)"], "can only read"),
    ],
)
def test_a_wrong_query_names_its_cause(store, hrn, words, cause):
    store.accept(store.save(bridged_design()))
    assert cause in hrn("query", *words, code=2).err


def test_the_library_is_listed_with_no_server(hrn):
    assert [row["query"] for row in hrn("query", "--list", "--json").json] == list(library())
    assert hrn("query", "history", "--cypher").out == library()["history"].cypher
