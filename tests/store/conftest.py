def pytest_generate_tests(metafunc):
    """Each test of the store runs on the private server, and on Neo4j 5.26 as an outside one."""
    if "server" in metafunc.fixturenames:
        metafunc.parametrize("server", ["private", "outside"], indirect=True)
