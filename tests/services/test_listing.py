import random
from datetime import UTC, datetime, timedelta
from uuid import UUID

from app.services.jobs import queue
from app.services.listing import JobFilter, list_jobs
from app.store import jobs, listing

DAYS = [datetime(2030, 1, 1, tzinfo=UTC) + timedelta(days=day) for day in range(4)]
IDS = [UUID(int=1), UUID(int=2)]
COLUMNS = {"method": ["sddp", "extensive"], "system_version": [1, 2], "scenario_set_version": [1, 2]}
COLUMNS |= dict.fromkeys(["system_id", "scenario_set_id", "batch_id"], IDS)
FILTERS = {
    **COLUMNS,
    "status": [["failed"], ["queued", "succeeded"]],
    "label": [["desk=a"], ["desk=a=b"], ["desk=a", "run=a"], ["desk=a", "desk=b"]],
    **dict.fromkeys(["created_from", "created_before", "finished_from", "finished_before"], DAYS),
}


def passes(job, name, wanted):
    if name == "status":
        return job.status in wanted
    if name == "label":
        return set(wanted) <= {f"{name}={value}" for name, value in job.labels.items()}
    if name in COLUMNS:
        return getattr(job, name) == wanted
    event, side = name.split("_")
    moment = getattr(job, f"{event}_at")
    return moment is not None and (moment >= wanted) == (side == "from")


def test_filters_and_pages_give_what_looking_at_every_job_gives(database, monkeypatch):
    draw, rows = random.Random(0), []
    with database.write() as session:
        for _ in range(30):
            labels = {name: draw.choice(["a", "b", "a=b"]) for name in draw.sample(["desk", "run", "x"], 2)}
            columns = {name: draw.choice(values) for name, values in COLUMNS.items()}
            row = jobs.find(session, queue(session, "{}", options={}, labels=labels, **columns).id)
            row.status, row.created_at = draw.choice(["queued", "succeeded", "failed"]), draw.choice(DAYS)
            row.finished_at = None if row.status == "queued" else draw.choice(DAYS)
            rows.insert(0, row)
    monkeypatch.setattr(listing, "FEW", 8)  # so that some filters count as narrow, and some do not
    for names in [*([name] for name in FILTERS), *(draw.sample(list(FILTERS), 3) for _ in range(40))]:
        wanted = {name: draw.choice(FILTERS[name]) for name in names}
        found, cursor = [], None
        while cursor is not None or not found:
            found.append(list_jobs(database, JobFilter(**wanted), cursor, 10))
            cursor = found[-1].next
        expected = [row.id for row in rows if all(passes(row, *each) for each in wanted.items())]
        assert [job.id for page in found for job in page.items] == expected, wanted
