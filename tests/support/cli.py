"""Runs `hrn` in this process, as a user would type it."""

import json
import signal
import sys
import time
from typing import NamedTuple

import pytest

from hrnplatform.cli.app import run
from hrnplatform.formats.design_json import design_text
from hrnplatform.formats.network_json import network_to_dict

HRN = [sys.executable, "-m", "hrnplatform"]


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def _commands_hear_ctrl_c():
    """A test run that a script starts with `&` ignores SIGINT, and its commands would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def hrn(capsys, tmp_path, monkeypatch):
    """`hrn(*words, code=0)` runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def command(*words, code=0):
        capsys.readouterr()
        ran = Ran(run([str(word) for word in words]), *capsys.readouterr())
        assert ran.code == code, ran.out + ran.err
        return ran

    return command


def until(happened):
    deadline = time.monotonic() + 300
    while not (found := happened()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def saved_design(design, path):
    path.write_text(design_text(design))
    return path


def saved(network, folder):
    path = folder / f"{network.name}.json"
    path.write_text(json.dumps(network_to_dict(network)))
    return path
