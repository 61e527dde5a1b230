"""Neo4j promises an element id for one transaction only. Here each transaction has ids of its own."""

import re
from dataclasses import replace
from itertools import count

import pytest
from neo4j import Session, Transaction

from hrnplatform.model.design import CandidateRing
from tests.store.helpers import column, everything, labelled, small_batches
from tests.support.designs import bridged_design
from tests.support.networks import without


@pytest.fixture
def fleeting_ids(monkeypatch):
    numbers = count()

    def marking(run, mark_of):
        def marked(self, cypher, parameters=None, **more):
            if "elementId" in cypher:
                cypher = re.sub(r"elementId\((\w+(\(\w+\))?)\)", r"(elementId(\1) + $mark)", cypher)
                parameters = {**(parameters or {}), "mark": f"@{mark_of(self)}"}
            return run(self, cypher, parameters, **more)

        return marked

    of_transaction = marking(Transaction.run, lambda t: vars(t).setdefault("mark", next(numbers)))
    monkeypatch.setattr(Transaction, "run", of_transaction)
    monkeypatch.setattr(Session, "run", marking(Session.run, lambda _: next(numbers)))


@pytest.mark.parametrize("large", [False, True])
def test_no_element_id_outlives_its_transaction(store, database, hrn, monkeypatch, fleeting_ids, large):
    if large:
        small_batches(monkeypatch)
    design = replace(bridged_design(), candidates=(CandidateRing(tuple("BCD"), ("C",), 1.0),))
    store.accept(store.save(design))
    assert (store.network("bridged"), store.networks()[0].version) == (design.network, 1)
    database.write(
        """
        MATCH (b:Site {id: 'B'}), (f:Site {id: 'F'})
        CREATE (:Customer)-[:USES]->(b)-[:BACKS_UP]->(f), (b)-[:LINK {length: 7}]->(f), (b)-[:LINK]->(f)
        """
    )
    changed = without(store.network("bridged"), "A")
    assert store.save_network(changed).version == 3
    assert (store.network("bridged"), store.networks()[0].version) == (changed, 3)
    assert len(changed.links) == 7 and labelled(store, "bridged", "Hub") == ["C", "D"]
    counts = (
        "RETURN COUNT { (:Group)-[:MEMBER]->(:Site) }, COUNT { ()-[:USES]->(:Site)-[:BACKS_UP]->(:Site) }"
    )
    assert column(store, counts) == [8, 1]
    database.write("MATCH (c:Customer) DETACH DELETE c")
    before = everything(database)
    hrn("db", "backup", "all.gz")
    hrn("db", "restore", "all.gz", "--replace")
    assert everything(database) == before
