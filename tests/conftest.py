import os

import pytest

pytest_plugins = [
    "tests.support.browser",
    "tests.support.cli",
    "tests.support.lanes",
    "tests.support.neo4j",
    "tests.support.thorough",
]


@pytest.fixture(scope="session", autouse=True)
def _no_database_of_the_user(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("HRN_HOME", str(tmp_path_factory.mktemp("home")))
        yield
