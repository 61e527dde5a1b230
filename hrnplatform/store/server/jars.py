"""Fetches the jars that a lock file pins. Neo4j is under the GPL, so it is never shipped with us."""

import hashlib
import os
import re
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

import platformdirs
import requests
from filelock import FileLock

from hrnplatform.model.progress import Report
from hrnplatform.store.errors import InstallError

SERVER_LOCK = Path(__file__).with_name("neo4j.lock")
BROWSER_LOCK = Path(__file__).with_name("browser.lock")

_THREADS = 4
_PAUSES = (0.0, 0.3, 1.0)
"""Seconds before each attempt at one jar."""
_TIMEOUTS = (4, 20)
"""Seconds to connect, and between two pieces of an answer."""
_ADVICE = (
    "Run `hrn db start` when you are online, or set HRN_MAVEN_MIRROR to a Maven mirror, "
    "or set NEO4J_URI to use another server"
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


class _Download:
    def __init__(self, folder: Path) -> None:
        self._folder, self._repository = folder, _repository()
        self._session = requests.Session()
        self._abandoned = threading.Event()

    def fetch_all(self, jars: Sequence[Jar], report: Report) -> None:
        done, total = 0, sum(jar.size for jar in jars)
        what = f"Downloading Neo4j ({total / 1e6:.0f} MB, once)"
        with self._session, ThreadPoolExecutor(_THREADS) as pool:
            try:
                sizes = {pool.submit(self._fetch, jar): jar.size for jar in jars}
                for fetched in as_completed(sizes):
                    report(what, done, total)
                    fetched.result()
                    done += sizes[fetched]
                    report(what, done, total)
            finally:
                self._abandoned.set()

    def _fetch(self, jar: Jar) -> None:
        for pause in _PAUSES:
            if self._abandoned.wait(pause):
                return
            try:
                cause = self._attempt(jar)
            except requests.Timeout:
                cause = "it does not answer"
                if pause:
                    break
            except requests.exceptions.SSLError:
                cause = "its certificate is not trusted (REQUESTS_CA_BUNDLE names those that are)"
            except requests.RequestException:
                cause = "the connection failed"
            if not cause:
                return
        source = re.sub(r"(?<=//)[^/]*@", "", self._repository)
        raise InstallError(f"cannot download Neo4j from {source}: {cause}. {_ADVICE}")

    def _attempt(self, jar: Jar) -> str | None:
        """What went wrong, if anything. Only a checked file ever gets the jar's own name."""
        file = self._folder / jar.path
        partial, digest, size = file.with_suffix(".part"), hashlib.sha256(), 0
        with self._session.get(f"{self._repository}/{jar.path}", stream=True, timeout=_TIMEOUTS) as answer:
            if not answer.ok:
                return f"it answers {answer.status_code} for {file.name}"
            file.parent.mkdir(parents=True, exist_ok=True)
            try:
                with partial.open("wb") as stream:
                    for piece in answer.iter_content(1 << 16):
                        digest.update(piece)
                        size += stream.write(piece)
                        if size > jar.size or self._abandoned.is_set():
                            break
                if digest.hexdigest() != jar.sha256:
                    return f"{file.name} does not have the pinned SHA-256 sum"
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)
        return None
