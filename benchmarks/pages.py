"""How soon the page of a large result is usable, in Chromium against `headrace serve`.

Each visit is by a new browser, with nothing cached. The first also finds the service just started.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from playwright.sync_api import sync_playwright

from app.client import Client
from app.examples import example_document
from app.formats.case import read_case
from benchmarks.cases import build, reference_data
from benchmarks.cluster import HEADRACE, until
from benchmarks.measure import parse_parts

REQUESTS: dict[str, Callable[[], dict[str, Any]]] = {
    "ferc": lambda: {
        "case": read_case(reference_data() / "pglib-uc/ferc/2015-01-01_lw.json").document(),
        "method": "lagrangian",
        "options": {"gap": 0.001},
    },
    # Training longer would change the numbers on the page, but not how many there are.
    "brazil-120": lambda: {
        "case": build("brazil-120", reference_data()).document(),
        "method": "sddp",
        "options": {"max_iterations": 20, "simulation_paths": 3000},
    },
}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
# Seconds from the start of the visit until a chart has been drawn and painted. It is scrolled to if need be.
_PAINTED = """async (plot, scroll) => {
  if (scroll) plot.scrollIntoView();
  do await new Promise(requestAnimationFrame); while (!("drawn" in plot.dataset));
  return performance.now() / 1000;
}"""
_ARRIVAL = """() => {
  const [page] = performance.getEntriesByType("navigation");
  const [paint] = performance.getEntriesByName("first-contentful-paint");
  return [page.decodedBodySize / 1000, page.responseEnd / 1000, paint.startTime / 1000];
}"""


class Visit(NamedTuple):
    charts: int
    kilobytes: float
    served: float
    headline: float
    first_chart: float
    all_charts: float


@contextmanager
def service(data_dir: Path) -> Iterator[Client]:
    variables = {name: value for name, value in os.environ.items() if not name.startswith("HEADRACE_")}
    command: list[str | Path] = [HEADRACE, "serve", "--port", "0", "--data-dir", data_dir]
    with (
        tempfile.NamedTemporaryFile("w") as log,
        subprocess.Popen(command, env=variables, stdout=log, stderr=log) as process,
    ):
        try:
            address = until(lambda: re.search(r"serving at (http://\S+)\s", Path(log.name).read_text()))[1]
            with Client(address, "") as client:
                yield client
        finally:
            process.terminate()


def solved(client: Client, name: str) -> str:
    """The id of a job with its result, which an earlier run may have left."""
    job = next(client.jobs(label=f"page={name}", status="succeeded"), None)
    job = job or client.wait(client.submit(REQUESTS[name]() | {"labels": {"page": name}}).id)
    if job.status != "succeeded":
        raise SystemExit(f"{name} ended as {job.status}: {job.error}")
    return job.id


def visit(chromium: str, address: str) -> Visit:
    with (
        sync_playwright() as driver,
        closing(driver.chromium.launch(executable_path=chromium, args=_QUIET)) as browser,
    ):
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.goto(address, wait_until="domcontentloaded")
        plots = page.locator(".chart-plot").all()
        painted = [plot.evaluate(_PAINTED, place > 0) for place, plot in enumerate(plots)]
        kilobytes, served, headline = page.evaluate(_ARRIVAL)
        return Visit(len(plots), kilobytes, served, headline, painted[0], painted[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", type=Path, help="keep the results here, so as to solve them only once")
    parser.add_argument("--visits", type=int, default=5)
    parser.add_argument("--chromium", default=shutil.which("chromium"), required=not shutil.which("chromium"))
    arguments = parse_parts(parser, REQUESTS)
    print("| result | charts | HTML, kB | served, s | headline, s | first chart, s | all charts, s", end="")
    print(" | slowest first chart, s |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        data_dir = arguments.data_dir or Path(scratch)
        with service(data_dir) as client:
            jobs = {name: solved(client, name) for name in arguments.parts}
        for name, job_id in jobs.items():
            with service(data_dir) as client:
                # Once it has solved something, the worker is no longer busy starting.
                client.wait(client.submit({"case": example_document("first-plan")}).id)
                visits = [
                    visit(arguments.chromium, f"{client.url}/jobs/{job_id}/result")
                    for _ in range(arguments.visits)
                ]
            charts, kilobytes, *seconds = map(median, zip(*visits, strict=True))
            times = " | ".join(f"{each:.2f}" for each in (*seconds, max(each.first_chart for each in visits)))
            print(f"| `{name}` | {charts:.0f} | {kilobytes:.0f} | {times} |", flush=True)


if __name__ == "__main__":
    main()
