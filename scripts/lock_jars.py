"""Makes the jar lock files again: `python scripts/lock_jars.py`, after changing a version below."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory

from jgo.maven import MavenContext

from hrnplatform.store.server.jars import BROWSER_LOCK, SERVER_LOCK, Jar
from hrnplatform.system.files import write_whole

OUTSIDE_LOCK = Path(__file__).parents[1] / "tests" / "support" / "neo4j-5.26.lock"
ROOTS = {
    SERVER_LOCK: "org.neo4j:neo4j:2026.08.1",
    BROWSER_LOCK: "org.neo4j.client:neo4j-browser:5.24.0",
    OUTSIDE_LOCK: "org.neo4j:neo4j:5.26.30",
}


def resolve(maven: MavenContext, root: str) -> list[Jar]:
    """The root's jar, then those that it needs at run time."""
    roots, needed = maven.resolver.resolve([maven.create_dependency(root)])
    jars = []
    for dependency in roots + sorted(needed, key=str):
        artifact = dependency.artifact
        if dependency.scope in (None, "compile", "runtime") and artifact.packaging == "jar":
            content = artifact.resolve().read_bytes()
            parts = (artifact.groupId, artifact.artifactId, artifact.version, artifact.classifier)
            jars.append(Jar(hashlib.sha256(content).hexdigest(), len(content), ":".join(filter(None, parts))))
    return jars


def main() -> None:
    # A fresh folder, because jgo trusts any file that it finds in one.
    with TemporaryDirectory() as folder:
        maven = MavenContext(repo_cache=Path(folder))
        for lock, root in ROOTS.items():
            jars = resolve(maven, root)
            lines = [f"# {root}: SHA-256, bytes, coordinate. Made by scripts/lock_jars.py."]
            lines += [f"{jar.sha256} {jar.size} {jar.coordinate}" for jar in jars]
            write_whole(lock, "\n".join([*lines, ""]).encode())
            print(f"{lock.name}: {len(jars)} jars, {sum(jar.size for jar in jars) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
