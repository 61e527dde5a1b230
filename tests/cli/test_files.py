"""Every command writes its files in one way."""

import gzip
import os
import resource
import signal
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from hrnplatform import read_design
from tests.support.cli import HRN, saved_design
from tests.support.designs import bridged_design

SITES = "id,x,y\nA,0,0\nB,0,1\nC,1,1\n"
WRITERS = [
    "db backup out",
    "generate -o out",
    "report plan.json -o out",
    "design sites.csv --no-store -o out",
]


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    saved_design(bridged_design(), tmp_path / "plan.json")
    for name in ("sites.csv", "sites.html", "sites.lp", "sites.shp", "sites.DBF"):
        (tmp_path / name).write_text(SITES)
    (tmp_path / "demands.csv").write_text("a,b,volume\nA,B,1\n")
    (tmp_path / "alias.csv").symlink_to("sites.csv")


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


@contextmanager
def no_room():
    """Writes fail as on a full disk, but for those to pipes and to memory."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(
    "line",
    [
        "design sites.csv --no-store -o sites.csv",
        "design sites.csv -o alias.csv",
        "design sites.csv --no-store --demands demands.csv -o ./demands.csv",
        "design sites.lp --no-store --solver cbc --write-model sites.lp",
        "design sites.csv --no-store --solver cbc --write-model model.lp -o model.lp",
        "design sites.shp --no-store -o sites.DBF",
        "sweep sites.html -o sites.html",
    ],
)
def test_no_command_writes_over_what_it_reads_or_writes(hrn, store, tmp_path, line):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "file" in hrn(*line.split(), code=2).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("line", WRITERS)
def test_a_link_is_followed_and_permissions_stay(hrn, store, line):
    Path("real").touch()
    Path("real").chmod(0o640)
    Path("out").symlink_to("real")
    hrn(*line.split())
    assert Path("out").is_symlink() and Path("real").stat().st_size and mode("real") == 0o640


def test_a_new_backup_is_private(hrn, store):
    hrn("db", "backup", "out")
    assert mode("out") == 0o600


def test_a_backup_goes_into_a_named_pipe(hrn, store):
    os.mkfifo("out")
    with os.fdopen(os.open("out", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        hrn("db", "backup", "out")
        assert gzip.decompress(pipe.read()).endswith(b'["end", null]\n')
    assert Path("out").is_fifo()


def test_a_backup_to_standard_output_holds_nothing_else(store, tmp_path):
    (tmp_path / "out").symlink_to("/dev/stdout")
    done = subprocess.run([*HRN, "db", "backup", tmp_path / "out"], capture_output=True, check=True)
    assert gzip.decompress(done.stdout).endswith(b'["end", null]\n')


_SIGNALLED = """
import os, sys
from hrnplatform.cli.app import run
from hrnplatform.store import backup

backup.encode = lambda properties: os.kill(os.getpid(), int(sys.argv[1]))
run(["db", "backup", sys.argv[2]])
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_backup_that_is_ended_leaves_the_old_one_and_nothing_for_good(hrn, store, tmp_path, number):
    store.save(bridged_design())
    folder = tmp_path / "backups"
    folder.mkdir()
    (folder / "all.gz").write_text("old")
    ended = subprocess.run([sys.executable, "-c", _SIGNALLED, str(int(number)), folder / "all.gz"])
    assert ended.returncode == -number and (folder / "all.gz").read_text() == "old"
    if number == signal.SIGKILL:
        hrn("db", "backup", folder / "all.gz")
        [partial] = folder.glob(".*")  # It could be that of a command which still runs.
        os.utime(partial, (0, 0))
        hrn("db", "backup", folder / "all.gz")
    assert [path.name for path in folder.iterdir()] == ["all.gz"]


@pytest.mark.parametrize("as_json", [False, True])
def test_on_a_full_disk_the_design_is_printed(hrn, tmp_path, as_json):
    words = "design", "sites.csv", "--no-store", "-o", "mine.json", *["--json"] * as_json
    hrn(*words)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with no_room():
        ran = hrn(*words, code=1)
    assert ran.json["status"] == "optimal" if as_json else "Proven optimal" in ran.out
    assert "error: mine.json: File too large" in ran.err and "Add -o" not in ran.out
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_design_that_its_file_cannot_take_goes_to_another(hrn):
    Path("full").symlink_to("/dev/full")
    Path("plan-design.json").write_text("mine")
    ran = hrn("design", "sites.csv", "--no-store", "--name", "plan", "-o", "full", code=1)
    assert "error: full: No space left on device" in ran.err
    assert read_design("plan-design-2.json").status == "optimal" and mode("plan-design-2.json") == 0o600
    assert Path("plan-design.json").read_text() == "mine"
