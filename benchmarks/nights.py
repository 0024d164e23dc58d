"""Thirty nights over a clock change, on PostgreSQL and Redis, with an API and two workers all scheduling.

Every process reads the database's clock, so the nights pass by moving that one clock on. Run it as
`python -m benchmarks.nights [spring] [autumn]`; by default, autumn.
"""

import sys
import time
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import psycopg

from benchmarks import valley
from benchmarks.cluster import Cluster, cluster, until

NIGHTS, FAILING = 30, 17
CLOCK = ZoneInfo(valley.ZONE)
FIRST_STARTS = {
    "spring": datetime(2030, 3, 16, 6, tzinfo=CLOCK),
    "autumn": datetime(2030, 10, 12, 6, tzinfo=CLOCK),
}
MOVABLE_CLOCK = """
    CREATE TABLE clock_offset AS SELECT interval '0' AS ahead;
    CREATE FUNCTION public.clock_timestamp() RETURNS timestamptz LANGUAGE sql
        AS 'SELECT pg_catalog.clock_timestamp() + ahead FROM public.clock_offset';
    ALTER ROLE headrace SET search_path = public, pg_catalog;
"""


def _execute(site: Cluster, statement: str, *values: object) -> None:
    with psycopg.connect(host=str(site.folder), user="headrace", dbname="postgres") as connection:
        connection.execute(statement, values or None)


def _set_clock(site: Cluster, moment: datetime) -> None:
    _execute(
        site, "UPDATE clock_offset SET ahead = make_interval(secs => %s)", moment.timestamp() - time.time()
    )


def _call(site: Cluster, verb: str, path: str, body: object = None) -> Any:
    return site.http.request(verb, path, json=body).raise_for_status().json()


def _night(site: Cluster, address: str, night: int, start: datetime) -> dict[str, Any]:
    """On the failing night the forecast never comes."""
    _set_clock(site, issued := start.replace(hour=1).astimezone(UTC))
    if night != FAILING:
        _call(site, "POST", f"{address}/forecasts", valley.forecast(issued))
    _set_clock(site, start.replace(hour=3, minute=30))

    def has_ended() -> bool:
        runs = _call(site, "GET", f"{address}/runs?limit=1")["items"]
        return any(run["finished_at"] and datetime.fromisoformat(run["due_at"]) > issued for run in runs)

    until(has_ended)
    latest: dict[str, Any] = _call(site, "GET", f"{address}/latest")
    return latest


def nights(season: str) -> list[object]:
    first = FIRST_STARTS[season]
    with cluster(0) as site:
        _execute(site, MOVABLE_CLOCK)
        site.kill("api")  # its connections know only the real clock
        _set_clock(site, first.replace(hour=0))
        for name in ("api", "worker-0", "worker-1"):
            site.start(name)
        until(lambda: all("is ready" in site.log(f"worker-{number}") for number in range(2)))
        until(lambda: site.http.get("/readyz").is_success)
        began = time.monotonic()
        definition = valley.replan(first, method="extensive", options={"gap": 0.02, "threads": 1})
        address = f"/v1/replans/{_call(site, 'POST', '/v1/replans', definition)['id']}"
        mornings = [_night(site, address, night, first + timedelta(days=night)) for night in range(NIGHTS)]
        seconds = time.monotonic() - began
        runs = _call(site, "GET", f"{address}/runs")["items"][::-1]
        jobs = _call(site, "GET", "/v1/jobs")["items"]
        good = [run for run in runs if run["status"] == "succeeded"]
        plans = [
            (_call(site, "GET", f"{job}/case"), _call(site, "GET", f"{job}/result"))
            for job in (f"/v1/jobs/{run['job_id']}" for run in good)
        ]
    audit, hours = valley.stitched_audit(plans)
    alarmed = [night for night, latest in enumerate(mornings) if latest["alarms"]]
    if (len(runs), len(jobs), len(good), alarmed) != (NIGHTS, NIGHTS - 1, NIGHTS - 1, [FAILING]):
        errors = [run["error"]["message"] for run in runs if run["error"]]
        raise SystemExit(f"{len(runs)} runs, {len(jobs)} jobs, alarms on the nights {alarmed}: {errors}")
    if not audit.passed:
        raise SystemExit("\n".join(["The stitched plan fails the audit:", *map(str, audit.violations)]))
    counts = [len(runs), len(jobs), len(alarmed), hours, f"{audit.checks:,}"]
    return [season, *counts, f"{audit.largest_error:.1e}", f"{seconds:.0f}"]


def main() -> None:
    names = ["runs", "jobs", "alarms", "hours stitched", "audit's checks", "largest error"]
    print(f"| clock change | {' | '.join(names)} | seconds |\n|{'---|' * (len(names) + 2)}")
    for season in sys.argv[1:] or ["autumn"]:
        print(f"| {' | '.join(map(str, nights(season)))} |", flush=True)


if __name__ == "__main__":
    main()
