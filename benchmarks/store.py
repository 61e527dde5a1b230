"""Time and memory to import, read and delete networks of up to 500,000 demands, on a fresh private server."""

import os
import random
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.common import parser, print_table
from hrnplatform.store.server import private
from hrnplatform.store.server.home import Home

DEMANDS_PER_SITE = 50
_COUNT = "MATCH (:Network {name: $network})-[:HAS_SITE]->()-[d:DEMAND]->() RETURN count(d) AS n"


def write_files(folder: Path, sites: int) -> list[str]:
    rng = random.Random(sites)
    site_rows = (f"S{i},{rng.uniform(47, 55):.5f},{rng.uniform(6, 15):.5f}\n" for i in range(sites))
    (folder / "sites.csv").write_text("id,lat,lon\n" + "".join(site_rows))
    with (folder / "demands.csv").open("w") as stream:
        stream.write("a,b,volume\n")
        # Steps of less than half the way round name each pair at most once.
        for i in range(sites):
            steps = rng.sample(range(1, sites // 2), DEMANDS_PER_SITE)
            stream.writelines(f"S{i},S{(i + step) % sites},{rng.uniform(1, 99):.2f}\n" for step in steps)
    return [str(folder / "sites.csv"), str(folder / "demands.csv")]


def hrn(*words: str) -> tuple[float, str]:
    """The seconds that a whole command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "hrnplatform", *words], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start, done.stdout


def measure(folder: Path, sizes: tuple[int, ...]) -> Iterator[list[object]]:
    server = psutil.Process(private.ensure(Home.of_user()).pid)
    for sites in sizes:
        files, name, demands = write_files(folder, sites), f"n{sites}", sites * DEMANDS_PER_SITE
        stored, _ = hrn("import", *files, "--name", name)
        # The peak over all commands so far, which is this import's, since the sizes grow.
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
            1e6 if sys.platform == "darwin" else 1e3
        )
        memory = [round(peak), round(server.memory_info().rss / 1e6)]
        assert hrn("query", _COUNT, "--param", f"network={name}", "--csv")[1].split() == ["n", str(demands)]
        again, _ = hrn("import", *files, "--name", name)
        asked, _ = hrn("query", "MATCH (n:Network) RETURN n.name")
        yield [
            sites,
            demands,
            stored,
            1e6 * stored / demands,
            *memory,
            again,
            asked,
            hrn("delete", name, "--yes")[0],
        ]


def main() -> None:
    sizes = (200, 1_000) if parser(__doc__).parse_args().quick else (1_250, 2_500, 5_000, 10_000)
    header = ["Sites", "Demands", "Import, s", "µs a demand", "hrn, MB", "Server, MB"]
    header += ["Same again, s", "Query, s", "Delete, s"]
    with TemporaryDirectory() as folder:
        os.environ.pop("NEO4J_URI", None)
        os.environ["HRN_HOME"] = folder
        try:
            print_table("Neo4j: whole `hrn` commands on CSV files", header, measure(Path(folder), sizes))
        finally:
            private.stop(Home.of_user())


if __name__ == "__main__":
    main()
