"""How `hrn check` and `hrn report` grow with the network, and how smoothly the page pans."""

import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import parser, print_table
from hrnplatform.analysis.assessment import Assessment
from hrnplatform.report.page import report_page
from tests.support.browser import launch
from tests.support.designs import grid_design

# Pans by a key at every frame, and gives the time from each frame to the next.
_PAN = """async () => {
  const times = [];
  for (let k = 0; k < 120; k++) {
    const key = k % 2 ? "ArrowLeft" : "ArrowRight";
    document.getElementById("map").dispatchEvent(new KeyboardEvent("keydown", { key }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times;
}"""


def rows(browser: Browser, folder: Path, sides: list[int]) -> Iterator[tuple[Any, ...]]:
    for side in sides:
        design = grid_design(side, demands_a_site=50)
        started = time.process_time()
        Assessment(design).to_dict()
        checked = time.process_time()
        (path := folder / f"{side}.html").write_text(report_page(design), "utf-8")
        written = time.process_time()
        page = browser.new_page(viewport={"width": 1360, "height": 1000})
        page.goto(path.as_uri())
        opened = page.evaluate("performance.now() / 1000")
        frames = [later - earlier for earlier, later in itertools.pairwise(page.evaluate(_PAN))]
        page.close()
        counts = len(design.network.sites), len(design.network.demands)
        yield *counts, checked - started, written - checked, path.stat().st_size / 1e6, opened, median(frames)


def main() -> None:
    sides = [8, 16] if parser(__doc__).parse_args().quick else [8, 32, 72, 100]
    header = (
        "Sites",
        "Demands",
        "Check, CPU s",
        "Report, CPU s",
        "Page, MB",
        "Opens in, s",
        "Frame while panning, ms",
    )
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        print_table(
            "Checks and reports on a grid of sites", header, rows(launch(playwright), Path(folder), sides)
        )


if __name__ == "__main__":
    main()
