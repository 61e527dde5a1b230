"""The examples in docstrings and in the solvers' pages run, and the files that those pages name exist."""

import ast
import doctest
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = sorted((ROOT / "hrnplatform").rglob("*.py"))
PAGES = sorted([*(ROOT / "docs/solvers").glob("*.md"), *(ROOT / "docs/methods").glob("*.md")])

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("path", [p for p in SOURCES if ">>> " in p.read_text()], ids=lambda path: path.stem)
def test_the_docstring_examples_run(path):
    failed, tried = doctest.testmod(import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
    assert (failed, tried) == (0, path.read_text().count(">>> "))


def test_the_tour_s_example_runs():
    failed, tried = doctest.testfile(str(ROOT / "docs/solvers/tour.md"), module_relative=False)
    assert (failed, tried > 0) == (0, True)


def test_the_files_that_the_pages_name_exist():
    files = [path.as_posix() for path in (*SOURCES, *(ROOT / "tests").rglob("*.py"))]
    named = {name for page in PAGES for name in re.findall(r"`([\w/]+(?:\.py|/))`", page.read_text())}
    assert len(named) > 30
    assert [name for name in named if not any(f"/{name}" in file for file in files)] == []


def test_a_class_of_the_solvers_has_a_name_of_its_own():
    trees = (ast.parse(path.read_text()) for path in SOURCES if {"solvers", "model"} & set(path.parts))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
