"""Fetches the jars that a lock file pins. Neo4j is under the GPL, so it is never shipped with us."""

import hashlib
import os
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path
from typing import NamedTuple

import platformdirs
import requests
from filelock import FileLock

from hrnplatform.model.progress import Report
from hrnplatform.store.errors import InstallError
from hrnplatform.system.files import write_whole

SERVER_LOCK = Path(__file__).with_name("neo4j.lock")
BROWSER_LOCK = Path(__file__).with_name("browser.lock")

_THREADS = 4
_PAUSES = (0.0, 0.3, 1.0)
"""Seconds before each attempt at one jar."""
_BUSY_PAUSES = (1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
"""The least seconds to wait each time that the repository asks us to slow down."""
_LONGEST_PAUSE = 300
_TIMEOUTS = (4, 20)
"""Seconds to connect, and between two pieces of an answer."""
_ADVICE = (
    "Run `hrn db start` when you are online, or set HRN_MAVEN_MIRROR to a Maven mirror, "
    "or copy HRN_CACHE from a machine that is online, or set NEO4J_URI to use another server"
)


class Jar(NamedTuple):
    """One line of a lock file. `coordinate` is group:artifact:version, and perhaps :classifier."""

    sha256: str
    size: int
    coordinate: str

    @property
    def path(self) -> str:
        """Where it lies in a Maven repository, and in our cache."""
        group, artifact, version, *classifier = self.coordinate.split(":")
        file = "-".join((artifact, version, *classifier))
        return f"{group.replace('.', '/')}/{artifact}/{version}/{file}.jar"


def read_lock(lock: Path) -> list[Jar]:
    lines = (line.split() for line in lock.read_text("utf-8").splitlines() if not line.startswith("#"))
    return [Jar(sha256, int(size), coordinate) for sha256, size, coordinate in lines]


def cache_folder() -> Path:
    folder = os.environ.get("HRN_CACHE") or platformdirs.user_cache_dir("hrnplatform", appauthor=False)
    return Path(folder).expanduser().absolute() / "jars"


def install(jars: Sequence[Jar], report: Report) -> list[Path]:
    """The jars' files, each checked against its sum, and fetched first if it is missing or damaged."""
    folder = cache_folder()
    try:
        if missing := [jar for jar in jars if not _is_whole(jar, folder)]:
            folder.mkdir(parents=True, exist_ok=True)
            with FileLock(folder / "download.lock"):
                _Download(folder).fetch_all([jar for jar in missing if not _is_whole(jar, folder)], report)
    except OSError as error:
        raise InstallError(
            f"cannot install Neo4j in {folder}: {error.strerror or error}. "
            "Set HRN_CACHE to a folder that you can write to, with 200 MB free"
        ) from None
    return [folder / jar.path for jar in jars]


def _is_whole(jar: Jar, folder: Path) -> bool:
    file = folder / jar.path
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == jar.sha256


def _repository() -> str:
    if mirror := os.environ.get("HRN_MAVEN_MIRROR"):
        return mirror.rstrip("/")
    from jgo.maven import MavenContext

    return str(MavenContext().remote_repos["central"])


class _BusyError(Exception):
    """The repository asks for fewer requests, and for `seconds` without any."""

    def __init__(self, answer: requests.Response) -> None:
        super().__init__(f"it answers {answer.status_code}, and asks us to come back later")
        self.seconds = _seconds_until(answer.headers.get("Retry-After", "").strip())


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110, section 10.2.3). Anything else asks for no pause."""
    try:
        date = parsedate_tz(retry_after)
        return mktime_tz(date) - time.time() if date else float(int(retry_after))
    except (ValueError, OverflowError):
        return 0.0


class _Download:
    """Each jar is kept as soon as it is whole, so a later run goes on where this one ends."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._repository = folder, _repository()
        self._session = requests.Session()
        self._abandoned = threading.Event()
        self._quiet_until, self._quiet_lock = 0.0, threading.Lock()

    def fetch_all(self, jars: Sequence[Jar], report: Report) -> None:
        done, total = 0, sum(jar.size for jar in jars)
        what = f"Downloading Neo4j ({total / 1e6:.0f} MB, once)"
        with self._session, ThreadPoolExecutor(_THREADS) as pool:
            try:
                jobs = {pool.submit(self._fetch, jar): jar for jar in jars}
                while jobs:
                    finished = wait(jobs, 0.5, FIRST_COMPLETED).done
                    for job in sorted(finished, key=lambda job: job.exception() is not None):
                        content, file = job.result(), self._folder / jobs.pop(job).path
                        file.parent.mkdir(parents=True, exist_ok=True)
                        write_whole(file, content)
                        done += len(content)
                    paused = self._quiet_until > time.monotonic()
                    report("Waiting, as the download server asks" if paused else what, done, total)
            finally:
                self._abandoned.set()

    def _fetch(self, jar: Jar) -> bytes:
        """Its checked content. A cut-off attempt is continued, and counts only if it got no further."""
        content, pauses, busy_pauses = bytearray(), list(_PAUSES), list(_BUSY_PAUSES)
        cause, furthest, timeouts = "", 0, 0
        while pauses and timeouts < 2 and self._wait(pauses[0]):
            try:
                if not (cause := self._attempt(jar, content)):
                    return bytes(content)
            except _BusyError as busy:
                cause = f"{busy}. What has arrived is kept"
                if not busy_pauses or busy.seconds > _LONGEST_PAUSE:
                    break
                self._keep_quiet(max(busy.seconds, busy_pauses.pop(0)))
                continue
            except requests.Timeout:
                cause, timeouts = "it does not answer", timeouts + 1
            except requests.exceptions.SSLError:
                cause = "its certificate is not trusted (REQUESTS_CA_BUNDLE names those that are)"
            except requests.RequestException:
                cause = "the connection failed"
            if len(content) <= furthest:
                del pauses[0]
            furthest = max(furthest, len(content))
        source = re.sub(r"(?<=//)[^/]*@", "", self._repository)
        raise InstallError(f"cannot download Neo4j from {source}: {cause}. {_ADVICE}")

    def _keep_quiet(self, seconds: float) -> None:
        """Hold back every thread: the repository counts their requests together."""
        with self._quiet_lock:
            self._quiet_until = max(self._quiet_until, time.monotonic() + seconds)

    def _wait(self, seconds: float) -> bool:
        """False if the download was abandoned."""
        while not self._abandoned.wait(seconds):
            if (seconds := self._quiet_until - time.monotonic()) <= 0:
                return True
        return False

    def _attempt(self, jar: Jar, content: bytearray) -> str:
        """Add the rest of the jar to `content`. Returns what went wrong, if anything."""
        name, url = Path(jar.path).name, f"{self._repository}/{jar.path}"
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={len(content)}-"} if content else {})
        with self._session.get(url, headers=headers, stream=True, timeout=_TIMEOUTS) as answer:
            status = answer.status_code
            if status == 429 or (status == 503 and "Retry-After" in answer.headers):
                raise _BusyError(answer)
            if status != 206:
                content.clear()  # Not every mirror takes a range.
            if not answer.ok:
                return f"it answers {status} for {name}"
            for piece in answer.iter_content(1 << 16):
                content += piece
                if len(content) > jar.size or self._abandoned.is_set():
                    break
        if hashlib.sha256(content).hexdigest() == jar.sha256:
            return ""
        content.clear()
        return f"{name} does not have the pinned SHA-256 sum"
