"""One large job on one worker, and on two, each with one thread and a core of its own.

python -m benchmarks.spread [CASE]...
"""

import os
import sys
import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

from app.examples import example_document
from benchmarks import cases
from benchmarks.cluster import Cluster, cluster, until

Document = dict[str, Any]

JOBS: dict[str, tuple[Callable[[], Document], str, Document]] = {
    "brazil-120-rolling": (
        lambda: cases.build(cases.ROLLING, cases.reference_data()).document(),
        "rolling-horizon",
        {},
    ),
    "quebec-8": (lambda: example_document("quebec-8"), "l-shaped", {"gap": 1e-3}),
    "quebec-21": (lambda: example_document("quebec-21"), "progressive-hedging", {"gap": 1e-4}),
}
COLUMNS = "case | method | one worker, s | two, s | speed-up | objectives differ by | tasks lent | kB a task"


def timed(site: Cluster, case: Document, method: str, options: Document) -> tuple[float, Document]:
    """From the job's start to its end, by the service's clock, and its result."""
    body = {"case": case, "method": method, "options": {**options, "threads": 1}}
    location = site.http.post("/v1/jobs", json=body).raise_for_status().headers["Location"]
    while not (job := site.http.get(location).json())["finished_at"]:
        time.sleep(1)
    result = site.http.get(f"{location}/result").raise_for_status().json()
    started, finished = (datetime.fromisoformat(job[key]) for key in ("started_at", "finished_at"))
    return (finished - started).total_seconds(), result


def add_worker(site: Cluster, core: int) -> None:
    """Held to its core, as on a machine of its own. A lone worker would audit on the other one."""
    name, cores = f"worker-{core}", os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})
    try:
        site.start(name)
    finally:
        os.sched_setaffinity(0, cores)
    until(lambda: "is ready" in site.log(name))


def main() -> None:
    names = sys.argv[1:] or list(JOBS)
    jobs = {name: (JOBS[name][0](), *JOBS[name][1:]) for name in names}
    first_core, second_core, *_ = sorted(os.sched_getaffinity(0))
    with cluster(workers=0, worker_slots=1) as site:
        add_worker(site, first_core)
        alone = {name: timed(site, *job) for name, job in jobs.items()}
        add_worker(site, second_core)
        print(f"| {COLUMNS} |\n|{'---|' * len(COLUMNS.split('|'))}")
        for name, job in jobs.items():
            (slow, first), (fast, second) = alone[name], timed(site, *job)
            counts = second["statistics"]
            lent = counts["tasks_done_by_helpers"]
            kilobytes = (counts["bytes_to_helpers"] + counts["bytes_from_helpers"]) / lent / 1000
            difference = abs(second["objective"] / first["objective"] - 1)
            figures = (
                f"{slow:.1f} | {fast:.1f} | {slow / fast:.2f} | {difference:.0e} | {lent} | {kilobytes:.0f}"
            )
            print(f"| `{name}` | `{job[1]}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
