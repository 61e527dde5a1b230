"""`pytest --thorough`, under which the property tests take all their cases and not a sample."""

import random


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run every case of the sampled tests")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "sampled(name, cases, count): take `count` of the cases, unless --thorough"
    )


def pytest_generate_tests(metafunc):
    for marker in metafunc.definition.iter_markers("sampled"):
        name, cases, count = marker.args
        if not metafunc.config.getoption("thorough"):
            cases = random.Random(metafunc.definition.name).sample(list(cases), count)
        metafunc.parametrize(name, cases, ids=str)
