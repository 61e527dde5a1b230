from dataclasses import replace

import pytest

from hrnplatform.solvers import solve as entry
from hrnplatform.solvers.rings.bpc import heuristics
from hrnplatform.solvers.rings.tiny import enumeration as tiny
from tests.solvers.rings.bpc.cases import NoSearch


@pytest.fixture
def unaided(monkeypatch, no_explanation):
    """No search and no quick proof, so that the tree must find and prove everything itself."""
    monkeypatch.setattr(tiny, "TINY", replace(tiny.TINY, max_sites=0))
    monkeypatch.setattr(heuristics, "RingSearch", NoSearch)
    monkeypatch.setattr(heuristics, "prove_lagrangian_bound", lambda *args: None)
    monkeypatch.setattr(heuristics, "prove_diverse_bound", lambda *args: None)
    monkeypatch.setattr(entry, "refute", lambda problem: None)


@pytest.fixture
def no_explanation(monkeypatch):
    """No time goes into the cause of a proof that no design exists."""
    monkeypatch.setattr(entry, "explain", lambda task, solve: task.tracker.refute("proven"))
