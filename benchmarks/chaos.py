"""Submits jobs while every part of the installation is killed at random, and checks how each one ended.

python -m benchmarks.chaos [JOBS]
"""

import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import httpx
import psutil

from app.services.views import FINAL_STATUSES
from benchmarks.cluster import Cluster, cluster, until
from workers.solver import NAME

BLOWS = ("solver", "worker", "broker", "nursery", "api", "database")
WORKERS = 2
# The default of three attempts would rightly fail a job that is hit three times.
SETTINGS = {"lease_seconds": 4, "max_attempts": 20}
HOURS = 24
# Output and cost per MWh, cheapest first.
UNITS = {"coal": (60, 10), "gas": (50, 50), "diesel": (40, 180)}


@dataclass(frozen=True)
class Outcome:
    blows: Counter[str]
    jobs: int
    right: int
    """Succeeded, with one final status in their history and the cost of the merit order."""
    started_again: int
    strays: int


def survive(jobs: int, pause_seconds: float, rounds: int | None = None) -> Outcome:
    """A round deals every kind of blow. By default, rounds go on until every job has ended."""
    draw = random.Random(0)
    demands = [[draw.randint(1, 150) for _ in range(HOURS)] for _ in range(jobs)]
    blows: Counter[str] = Counter()
    with cluster(WORKERS, **SETTINGS) as site, ThreadPoolExecutor(1) as pool:
        submitting = pool.submit(lambda: [_submit(site, *each) for each in enumerate(demands)])
        for number in count():
            for blow in draw.sample(BLOWS, len(BLOWS)) if number else BLOWS:
                blows[blow] += _strike(site, blow, draw)
                time.sleep(draw.uniform(0, 2 * pause_seconds))
            if number + 1 == rounds or (submitting.done() and not _unfinished(site)):
                break
        until(lambda: submitting.result() and not _unfinished(site))
        histories = [_history(site, job_id) for job_id in submitting.result()]
        right = sum(map(_is_right, [site] * jobs, submitting.result(), histories, demands))
        stored = _count_jobs(site)
        for name in list(site.processes):
            site.kill(name)
        with suppress(TimeoutError):
            until(lambda: not site.family(), 10)
        again = sum(history.count("running") > 1 for history in histories)
        return Outcome(blows, stored, right, again, len(site.family()))


def _strike(site: Cluster, blow: str, draw: random.Random) -> bool:
    """Whether there was something to hit."""
    if blow == "database":
        site.control_database("restart")
    elif blow in ("solver", "nursery"):
        with suppress(TimeoutError, psutil.Error):
            solver = until(lambda: [each for each in site.family() if _is_solver(each)], 10)[0]
            victim = solver if blow == "solver" else solver.parent()
            if victim in site.family():
                victim.kill()
                return True
        return False
    else:  # a broker that starts again is empty
        name = f"worker-{draw.randrange(WORKERS)}" if blow == "worker" else blow
        site.kill(name)
        site.start(name)
    return True


def _is_solver(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.name() == NAME
    return False


def _submit(site: Cluster, number: int, demand: list[int]) -> str:
    """As a careful client does: again and again under one key, until there is an answer."""
    units = {
        name: {"zone": "town", "max_mw": most, "cost_per_mwh": cost} for name, (most, cost) in UNITS.items()
    }
    case = {
        "format_version": 1,
        "system": {"zones": {"town": {"demand_mw": "demand"}}, "thermal_units": units},
        "scenario_set": {
            "horizon": {"start": "2027-01-04T00:00:00Z", "steps": [{"count": HOURS, "hours": 1}]},
            "series": {"demand": demand},
        },
    }
    headers = {"Idempotency-Key": f"job-{number}"}
    response = until(
        lambda: site.http.post("/v1/jobs", json={"case": case}, headers=headers).raise_for_status()
    )
    return str(response.json()["id"])


def _get(site: Cluster, path: str, **query: Any) -> httpx.Response:
    return until(lambda: site.http.get(path, params=query).raise_for_status())


def _unfinished(site: Cluster) -> bool:
    return any(
        _get(site, "/v1/jobs", status=status, limit=1).json()["items"] for status in ("queued", "running")
    )


def _count_jobs(site: Cluster) -> int:
    page = _get(site, "/v1/jobs", limit=500).json()
    items = page["items"]
    while page["next"]:
        page = _get(site, "/v1/jobs", limit=500, cursor=page["next"]).json()
        items += page["items"]
    return len(items)


def _history(site: Cluster, job_id: str) -> list[str]:
    lines = _get(site, f"/v1/jobs/{job_id}/events").text.splitlines()
    events = (json.loads(line.removeprefix("data:")) for line in lines if line.startswith("data:"))
    return [event["status"] for event in events if "status" in event]


def _is_right(site: Cluster, job_id: str, history: list[str], demand: list[int]) -> bool:
    if [status for status in history if status in FINAL_STATUSES] != ["succeeded"]:
        return False
    cost, below = 0, 0
    for most, price in UNITS.values():
        cost += price * sum(min(max(load - below, 0), most) for load in demand)
        below += most
    return bool(abs(_get(site, f"/v1/jobs/{job_id}/result").json()["objective"] - cost) <= 1e-6 * cost)


def main() -> None:
    jobs, started = int(sys.argv[1]) if sys.argv[1:] else 1000, time.monotonic()
    outcome = survive(jobs, pause_seconds=2)
    print(
        "| submitted | stored | ended once, and right | started again | stray processes | blows | seconds |"
    )
    print("|---|---|---|---|---|---|---|")
    blows = ", ".join(f"{times} {blow}" for blow, times in outcome.blows.items())
    figures = [jobs, outcome.jobs, outcome.right, outcome.started_again, outcome.strays, blows]
    print("|", " | ".join(map(str, figures)), f"| {time.monotonic() - started:.0f} |")
    sys.exit(not (jobs == outcome.jobs == outcome.right and outcome.strays == 0))


if __name__ == "__main__":
    main()
