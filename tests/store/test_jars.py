import hashlib
import random
import threading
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
    """A Maven mirror whose next answers are listed in `faults`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            fault = server.faults.pop(0) if server.faults else None
            self.send_response(503 if fault == "busy" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            body = {"cut": CONTENT[:100_000], "forged": CONTENT[::-1], "busy": b""}.get(fault, CONTENT)
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.faults = [], []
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


def test_what_an_interruption_or_a_bad_disk_left_is_replaced(mirror):
    [file] = jars.install([JAR], silent)
    file.write_bytes(CONTENT[:-1] + b"?")
    file.with_suffix(".part").write_bytes(CONTENT[:5])
    jars.install([JAR], silent)
    assert [found.read_bytes() for found in file.parent.iterdir()] == [CONTENT]


@pytest.mark.parametrize(("fault", "cause"), [("forged", "SHA-256"), ("cut", "connection"), ("busy", "503")])
def test_a_download_that_keeps_failing_leaves_no_file(mirror, tmp_path, fault, cause):
    mirror.faults = [fault] * 3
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
