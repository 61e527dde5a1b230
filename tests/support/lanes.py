"""Deals the tests to pytest-xdist's workers, so that no two start the same server or compile the same kernel.

A lane runs on one worker, in order. The shared servers belong to one lane, since each test empties them.
That lane has the commands' tests last: by then the other worker has left their kernels in Numba's cache.
"""

import pytest

_SERVERS = {"neo4j_home", "outside_server", "server"}
_FIRST_IN_LANE = ("tests/store/", "tests/solvers/rings/")


def _lane(item):
    """The lane's turn and its name. The two long lanes go first, and single files fill the time left."""
    if item.nodeid.startswith(("tests/store/", "tests/cli/")) or _SERVERS.intersection(item.fixturenames):
        return 0, "database"
    if item.nodeid.startswith("tests/solvers/"):
        return 1, "solvers"
    return 2, item.path.stem


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if not hasattr(config, "workerinput"):
        return
    items.sort(key=lambda item: (_lane(item)[0], not item.nodeid.startswith(_FIRST_IN_LANE)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_lane(item)[1]))
