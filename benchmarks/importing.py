"""Time and memory of `hrn import` as a network grows, beside a bare parse of the same files."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import parser, print_table

DEMANDS_PER_SITE = 50
_BARE = "import csv, sys; rows = [list(csv.reader(open(path))) for path in sys.argv[1:]]"


def tables(sites: int) -> dict[str, list[dict[str, Any]]]:
    rng = np.random.default_rng(0)
    places = rng.uniform((47, 6), (55, 15), (sites, 2)).round(5).tolist()
    volumes = rng.uniform(0.1, 100, (sites, DEMANDS_PER_SITE)).round(2).tolist()
    return {
        "sites": [{"id": f"S{i}", "lat": lat, "lon": lon} for i, (lat, lon) in enumerate(places)],
        "demands": [
            {"a": f"S{i}", "b": f"S{(i + step) % sites}", "volume": volume}
            for i, row in enumerate(volumes)
            for step, volume in enumerate(row, 1)
        ],
    }


def write(folder: Path, sites: int) -> None:
    network = tables(sites)
    (folder / "network.json").write_text(json.dumps(network))
    for name, records in network.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([list(records[0]), *(record.values() for record in records)])


def measure(folder: Path, *arguments: str) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak megabytes of one Python process."""
    started = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, arguments)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak


def rows(folder: Path, sizes: tuple[int, ...]) -> Iterator[tuple[Any, ...]]:
    for sites in sizes:
        # A child's peak memory starts from its parent's, so the parent must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write, folder, sites).result()
        bare = measure(folder, "-c", _BARE, "sites.csv", "demands.csv")[1]
        for kind, files in ("CSV", ("sites.csv", "demands.csv")), ("JSON", ("network.json",)):
            wall, cpu, peak = measure(folder, "-m", "hrnplatform", "import", *files, "--no-store")
            yield sites, sites * DEMANDS_PER_SITE, kind, wall, cpu, cpu / bare, round(peak)


def main() -> None:
    sizes = (200, 400) if parser(__doc__).parse_args().quick else (2_500, 5_000, 10_000)
    header = ("Sites", "Demands", "Format", "Seconds", "CPU seconds", "× bare CSV parse", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        print_table("Reading a network (hrn import --no-store)", header, rows(Path(folder), sizes))


if __name__ == "__main__":
    main()
