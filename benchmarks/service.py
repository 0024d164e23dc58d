"""The service on PostgreSQL and Redis, with API keys: its speed, and its OpenAPI document."""

import argparse
import asyncio
import random
import re
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import httpx
import numpy as np
import psutil
import psycopg

from app.examples import example_document
from app.store.models.jobs import JobRow
from benchmarks import conformance
from benchmarks.cluster import Cluster, cluster, until
from benchmarks.measure import parse_parts

TINY_JOBS = 10
STORED_JOBS = 100_000
CLIENTS = 20
READ_SECONDS = 15
# Their bodies hold a case or a part of one, and trying the edges of each of its fields takes long.
WITH_CASES = "^(submit_job|submit_batch|import_policy|(create|revise)_(system|scenario_set|replan))$"
FUZZING = {
    "the edges of every field, on routes that take no case": [
        "--phases=examples,coverage",
        f"--exclude-operation-id-regex={WITH_CASES}",
    ],
    "a minute of random requests and of chains of them": [
        "--phases=examples,fuzzing,stateful",
        "--max-examples=25",
        "--max-time=60",
    ],
}
CASE_FIELDS = {
    "the edges of every field, on routes that take a case": [
        "--phases=coverage",
        f"--include-operation-id-regex={WITH_CASES}",
    ]
}


def tiny(site: Cluster) -> None:
    """From sending the case to holding the result. The first job of a new worker counts like the rest."""
    case, seconds = example_document("first-plan"), []
    for _ in range(TINY_JOBS):
        started = time.perf_counter()
        job_id = _submit(site, case)
        _finish(site, job_id)
        site.http.get(f"/v1/jobs/{job_id}/result").raise_for_status()
        seconds.append(time.perf_counter() - started)
    figures = f"first {seconds[0]:.2f} s, median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    _row(f"a tiny job, {TINY_JOBS} times", figures, "under 2 s", max(seconds) < 2)


def reads(site: Cluster) -> None:
    """Each client has its own key, and asks again the moment that it is answered."""
    job_ids = _store_jobs(site)
    secrets = [_key(site, "read") for _ in range(CLIENTS)]
    endless = _submit(
        site, example_document("east-germany"), method="extensive", options={"gap": 0, "threads": 1}
    )
    until(lambda: _job(site, endless)["progress"])
    api = psutil.Process(site.processes["api"].pid)
    before = sum(api.cpu_times()[:2])
    times = 1000 * np.array(asyncio.run(_read_together(site.http.base_url, secrets, job_ids)))
    cost = 1000 * (sum(api.cpu_times()[:2]) - before) / len(times)
    if _job(site, endless)["status"] != "running":
        raise RuntimeError("the solve ended before the reads did")
    site.http.post(f"/v1/jobs/{endless}/cancel")
    median, tail = np.percentile(times, [50, 99])
    _row(
        f"status reads: {CLIENTS} clients that never pause, {STORED_JOBS:,} jobs, a solve on one thread",
        f"median {median:.0f} ms, 99th percentile {tail:.0f} ms; "
        f"{len(times) / READ_SECONDS:,.0f} a second, at {cost:.2f} ms of the API's processor time each",
        "99th under 100 ms",
        bool(tail < 100),
    )


def schemathesis(site: Cluster, receiver: str, runs: dict[str, list[str]]) -> None:
    for name, flags in runs.items():
        made = conformance.stock(site.http, receiver, lambda job_id: _finish(site, job_id))
        outcome = conformance.fuzz(site.http, made, *flags)
        if not outcome.passed:
            print(outcome.report, site.log("api")[-5000:], file=sys.stderr)
        figures = f"{outcome.requests:,} requests to {outcome.operations} routes"
        _row(f"Schemathesis: {name}", figures, "no fault", outcome.passed)


def _store_jobs(site: Cluster) -> list[str]:
    """Copies of a real job's row, which is all that a status read touches."""
    _finish(site, original := _submit(site, example_document("first-plan")))
    columns = ", ".join(each.name for each in JobRow.__table__.columns if each.name not in ("serial", "id"))
    with psycopg.connect(
        host=str(site.folder), user="headrace", dbname="postgres", autocommit=True
    ) as database:
        copies = database.execute(
            f"INSERT INTO jobs (id, {columns}) SELECT gen_random_uuid(), {columns} "
            f"FROM jobs, generate_series(1, {STORED_JOBS}) WHERE id = %s RETURNING id::text",
            [original],
        ).fetchall()
        database.execute("VACUUM ANALYZE jobs")  # as it would long since have been
    return [job_id for (job_id,) in copies]


async def _read_together(url: httpx.URL, secrets: Sequence[str], job_ids: Sequence[str]) -> list[float]:
    """On bare sockets, as an HTTP library would take more of the machine than the service does."""
    seconds: list[float] = []
    deadline, draw = time.perf_counter() + READ_SECONDS, random.Random(0)

    async def read(secret: str) -> None:
        reader, writer = await asyncio.open_connection(url.host, url.port)
        while (started := time.perf_counter()) < deadline:
            job_id = draw.choice(job_ids)
            lines = (
                f"GET /v1/jobs/{job_id} HTTP/1.1",
                f"Host: {url.host}",
                f"Authorization: Bearer {secret}",
            )
            writer.write("\r\n".join([*lines, "", ""]).encode())
            head = await reader.readuntil(b"\r\n\r\n")
            body = await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            seconds.append(time.perf_counter() - started)
            if not head.startswith(b"HTTP/1.1 200") or job_id.encode() not in body:
                raise RuntimeError(f"a read failed: {body!r}")
        writer.close()

    await asyncio.gather(*map(read, secrets))
    return seconds


def _key(site: Cluster, role: str) -> str:
    return str(
        site.http.post("/v1/keys", json={"name": "benchmark", "role": role})
        .raise_for_status()
        .json()["secret"]
    )


def _submit(site: Cluster, case: object, **request: object) -> str:
    return str(site.http.post("/v1/jobs", json={"case": case, **request}).raise_for_status().json()["id"])


def _job(site: Cluster, job_id: str) -> Any:
    return site.http.get(f"/v1/jobs/{job_id}").raise_for_status().json()


def _finish(site: Cluster, job_id: str) -> None:
    site.http.get(f"/v1/jobs/{job_id}/events", timeout=300).raise_for_status()  # it ends when the job does


def _row(what: str, figures: str, target: str, is_met: bool) -> None:
    print(f"| {what} | {figures} | {target} | {'yes' if is_met else 'NO'} |", flush=True)


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "tiny": lambda: tiny(site),
        "reads": lambda: reads(site),
        "schemathesis": lambda: schemathesis(site, receiver, FUZZING),
        "case-fields": lambda: schemathesis(site, receiver, CASE_FIELDS),
    }
    arguments = parse_parts(
        argparse.ArgumentParser(description=__doc__), parts, ["tiny", "reads", "schemathesis"]
    )
    print("| what | measured | target | met |\n|---|---|---|---|")
    with conformance.webhook_receiver() as receiver, cluster(workers=1, webhook_hosts=receiver) as site:
        site.http.headers["Authorization"] = f"Bearer {_key(site, 'admin')}"
        for part in arguments.parts:
            parts[part]()


if __name__ == "__main__":
    main()
