"""How long a page of the job list takes among 100,000 jobs: `python -m benchmarks.filters [PART...]`.

The parts are `sqlite` and `postgresql`. The time is the service's own, without HTTP.
"""

import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from tempfile import TemporaryDirectory
from typing import Any
from uuid import UUID

from sqlalchemy import insert, text

from app.services.listing import JobFilter, list_jobs
from app.store import schema
from app.store.database import Database
from app.store.models.integration import LabelRow
from app.store.models.jobs import JobRow
from benchmarks.cluster import cluster

PARTS = ("sqlite", "postgresql")
JOBS, REPEATS = 100_000, 7
START, SYSTEM = datetime(2030, 1, 1, tzinfo=UTC), UUID(int=2**127)
EARLY = START + timedelta(minutes=500)
FILTERS: dict[str, dict[str, Any]] = {
    "none": {},
    "a rare status": {"status": ["failed"]},
    "a rare method": {"method": "sddp"},
    "a label that all have": {"label": ["desk=north"]},
    "a label that ten have": {"label": ["run=5"]},
    "both labels": {"label": ["run=5", "desk=north"]},
    "a batch": {"batch_id": UUID(int=2**127 + 5)},
    "the first version of a system": {"system_id": SYSTEM, "system_version": 1},
    "the oldest jobs": {"created_before": EARLY},
    "the oldest with a label that all have": {"created_before": EARLY, "label": ["desk=north"]},
}


def fill(database: Database) -> None:
    jobs: list[dict[str, Any]] = [
        {
            "serial": serial,
            "id": UUID(int=2**127 + serial),
            "status": "succeeded" if serial % 1000 else "failed",
            "method": "extensive" if serial % 100 else "sddp",
            "options": {},
            "labels": {"desk": "north", "run": str(serial // 10)},
            "batch_id": UUID(int=2**127 + serial // 10),
            "system_id": SYSTEM,
            "system_version": 1 + serial // 1000,
            "created_at": START + timedelta(minutes=serial),
            "finished_at": START + timedelta(minutes=serial + 1),
        }
        for serial in range(1, JOBS + 1)
    ]
    labels = [
        {"job_serial": job["serial"], "name": name, "value": value}
        for job in jobs
        for name, value in job["labels"].items()
    ]
    with database.write() as session:
        session.connection().execute(insert(JobRow), jobs)
        session.connection().execute(insert(LabelRow), labels)
        if database.engine.name == "postgresql":  # as it soon would by itself
            session.execute(text("ANALYZE"))


@contextmanager
def database_url(part: str) -> Iterator[str]:
    if part == "sqlite":
        with TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/jobs.db"
    else:
        with cluster(0) as site:
            yield f"postgresql://headrace@/postgres?host={site.folder}"


def milliseconds(database: Database, wanted: JobFilter) -> float:
    taken = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        if not list_jobs(database, wanted, None, 50).items:
            raise RuntimeError(f"no job passes {wanted}")
        taken.append(time.perf_counter() - started)
    return 1000 * statistics.median(taken)


def main(parts: list[str]) -> None:
    if not set(parts) <= set(PARTS):
        sys.exit(f"the parts are {' and '.join(PARTS)}")
    columns = []
    for part in parts:
        with database_url(part) as url, closing(Database(url)) as database:
            schema.migrate(database)
            fill(database)
            columns.append([milliseconds(database, JobFilter(**wanted)) for wanted in FILTERS.values()])
    print("| filter |", *(f"{part}, median ms |" for part in parts))
    print("|---" * (1 + len(parts)) + "|")
    for name, *row in zip(FILTERS, *columns, strict=True):
        print(f"| {name} |", *(f"{each:.0f} |" for each in row))


if __name__ == "__main__":
    main(sys.argv[1:] or list(PARTS))
