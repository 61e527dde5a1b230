import hashlib
import random
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from hrnplatform.model.progress import silent
from hrnplatform.store.errors import InstallError
from hrnplatform.store.server import jars
from hrnplatform.store.store import Store

CONTENT = random.Random(0).randbytes(200_000)
JAR = jars.Jar(hashlib.sha256(CONTENT).hexdigest(), len(CONTENT), "org.example:part:1.0:linux")


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A Maven mirror whose next answers are listed in `faults`: a word, or a status and its Retry-After."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            server.ranges.append(self.headers["Range"])
            fault = server.faults.pop(0) if server.faults else None
            status, start = (503 if fault == "busy" else 200), 0
            if server.takes_ranges and self.headers["Range"]:
                status, start = 206, int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
            self.send_response(fault[0] if isinstance(fault, tuple) else status)
            if isinstance(fault, tuple) and fault[1]:
                self.send_header("Retry-After", fault[1])
            self.send_header("Content-Length", str(len(CONTENT) - start))
            self.end_headers()
            rest = CONTENT[start:]
            self.wfile.write({"cut": rest[:70_000], "forged": rest[::-1], None: rest}.get(fault, b""))

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.ranges, server.faults, server.takes_ranges = [], [], [], False
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("HRN_MAVEN_MIRROR", f"http://me:s3cret@127.0.0.1:{server.server_port}/maven/")
    monkeypatch.setenv("HRN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(jars, "_PAUSES", (0, 0.01, 0.01))
    yield server
    server.shutdown()
    server.server_close()


def test_a_download_is_retried_reported_and_made_once(mirror):
    mirror.faults, steps = ["cut", "busy"], []
    [file] = jars.install([JAR], lambda *step: steps.append(step))
    assert file.read_bytes() == CONTENT and steps[-1][1:] == (len(CONTENT), len(CONTENT))
    assert jars.install([JAR], silent) == [file]
    assert mirror.asked == ["/maven/org/example/part/1.0/part-1.0-linux.jar"] * 3


def test_a_jar_that_is_cut_off_goes_on_from_there(mirror):
    mirror.faults, mirror.takes_ranges = ["cut"] * 9, True
    [file] = jars.install([JAR], silent)
    assert file.read_bytes() == CONTENT
    assert mirror.ranges[0] is None and len(set(mirror.ranges)) == len(mirror.ranges) == 3


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that a download takes for its repository, which are noted and not waited for."""
    taken = []
    monkeypatch.setattr(
        jars._Download, "_keep_quiet", lambda _, seconds: taken.append(seconds), raising=False
    )
    return taken


def test_a_busy_repository_is_waited_for_as_long_as_it_asks(mirror, pauses):
    in_a_while = formatdate(time.time() + 250, usegmt=True)
    mirror.faults = [(429, None), (429, "nonsense"), (429, "1"), (503, "90"), (429, in_a_while)]
    assert jars.install([JAR], silent)[0].read_bytes() == CONTENT
    assert pauses[:4] == [1, 2, 4, 90] and 100 < pauses[4] <= 250


def test_one_refusal_holds_back_every_request(mirror):
    download = jars._Download(jars.cache_folder())
    download._keep_quiet(3600)

    def interrupt(what, *_):
        raise KeyboardInterrupt(what)

    with pytest.raises(KeyboardInterrupt, match="as the download server asks"):
        download.fetch_all([JAR] * 4, interrupt)
    assert mirror.asked == []


@pytest.mark.parametrize("refusals", [[(429, "86400")], [(429, None)] * 7])
def test_a_download_that_is_turned_away_resumes_on_the_next_run(mirror, pauses, monkeypatch, refusals):
    monkeypatch.setattr(jars, "_THREADS", 1)
    both = [JAR, JAR._replace(coordinate="org.example:second:1.0")]
    mirror.faults = [None, *refusals]
    with pytest.raises(InstallError, match=r"429.*is kept.*copy HRN_CACHE"):
        jars.install(both, silent)
    assert len(mirror.asked) == 1 + len(refusals)
    assert [file.read_bytes() for file in jars.install(both, silent)] == [CONTENT] * 2
    assert sum("part-1.0" in path for path in mirror.asked) == 1


def test_what_a_bad_disk_left_is_replaced(mirror):
    [file] = jars.install([JAR], silent)
    file.write_bytes(CONTENT[:-1] + b"?")
    jars.install([JAR], silent)
    assert [found.read_bytes() for found in file.parent.iterdir()] == [CONTENT]


@pytest.mark.parametrize(("fault", "cause"), [("forged", "SHA-256"), ("cut", "connection"), ("busy", "503")])
def test_a_download_that_keeps_failing_leaves_no_file(mirror, tmp_path, fault, cause):
    mirror.faults = [fault] * 9
    with pytest.raises(InstallError, match=f"{cause}.*HRN_MAVEN_MIRROR") as raised:
        jars.install([JAR], silent)
    assert "s3cret" not in str(raised.value)
    assert not list(tmp_path.rglob("part-*"))


def test_a_failed_install_gives_up_without_trying_every_jar(mirror, tmp_path, monkeypatch):
    mirror.faults = ["busy"] * 1000
    monkeypatch.setenv("HRN_HOME", str(tmp_path / "home"))
    with pytest.raises(InstallError):
        Store.open()
    assert len(mirror.asked) < 100


@pytest.mark.parametrize("variable", ["HRN_HOME", "HRN_CACHE"])
def test_a_folder_that_cannot_be_made_is_named(mirror, hrn, tmp_path, monkeypatch, variable):
    (tmp_path / "file").touch()
    monkeypatch.setenv(variable, str(tmp_path / "file" / "folder"))
    assert f"Set {variable}" in hrn("db", "start", code=1).err
