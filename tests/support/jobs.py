"""Cases with known answers, and short cuts for tests of the service."""

import json
import time
from datetime import timedelta
from types import SimpleNamespace
from uuid import UUID

import pyarrow as pa
from sqlalchemy import func, select

from app.services.broker import BrokerUnavailableError
from app.services.cases import check_new_case
from app.services.endings import Solved
from app.services.jobs import read_events
from app.services.submission import check_job
from app.store import jobs
from app.store.models.base import Base
from app.store.parquet import split
from workers.solver_process import opening, read_ending
from workers.supervisor import role_of
from workers.work import do_job

# Two hours: 60 MW of coal at 10 in both, and 40 then 20 MW of gas at 50.
SMALL_COST = 2 * 60 * 10 + (40 + 20) * 50


def small_case(demand=(100, 80)):
    """Its units are in neither alphabetical nor length order, which is how JSONB would sort them."""
    units = {
        "the coal plant": {"zone": "town", "max_mw": 60, "cost_per_mwh": 10},
        "gas": {"zone": "town", "max_mw": 50, "cost_per_mwh": 50},
    }
    return {
        "format_version": 1,
        "system": {"name": "Town", "zones": {"town": {"demand_mw": "demand"}}, "thermal_units": units},
        "scenario_set": {
            "horizon": {"start": "2027-01-04T00:00:00Z", "steps": [{"count": 2, "hours": 1}]},
            "series": {"demand": list(demand)},
        },
    }


def written(database, write):
    """Does what is left of a creation once it has been checked."""
    with database.write() as session:
        return write(session)


def submit(database, document):
    return written(database, check_job(database, document).queue)


def create_document(database, library, document):
    return written(database, library.check_new(document))


def create_case(database, name, case):
    return written(database, check_new_case(name, case, "Made"))


def queue_job(database):
    return submit(database, {"case": small_case()}).id


def solved(rows=25, cancelled=False):
    table = pa.table({"step": pa.array(range(rows), pa.int64())})
    return Solved('{"objective": 1.50}', list(split("steps", table, chunk_rows=10)), cancelled)


def statuses(database, job_id):
    return [event.data["status"] for event in read_events(database, job_id, 0)[0] if event.kind == "status"]


def stored_rows(database):
    """By table, for those that have any. The record of who did what is left out: it has refusals too."""
    with database.read() as session:
        tables = Base.metadata.tables.items()
        counts = {name: session.scalar(select(func.count()).select_from(table)) for name, table in tables}
    return {name: count for name, count in counts.items() if count and name != "actions"}


def backdate(database, job_id, column, hours=1):
    with database.write() as session:
        job = jobs.find(session, job_id, lock=True)
        setattr(job, column, getattr(job, column) - timedelta(hours=hours))


def eventually(probe, seconds=90):
    """The first true answer. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (answer := probe()):
        assert time.monotonic() < deadline, "the awaited condition never came"
        time.sleep(0.02)
    return answer


def parse_events(lines):
    fields = {}
    for line in lines:
        if line and not line.startswith(":"):
            name, _, value = line.partition(": ")
            fields[name] = value
        elif not line and fields:
            yield int(fields["id"]), fields["event"], json.loads(fields["data"])
            fields = {}


class ListBroker:
    def __init__(self):
        self.messages = []
        self.down = False

    def send(self, job_id):
        self.backlog()
        self.messages.append(job_id)

    def backlog(self):
        if self.down:
            raise BrokerUnavailableError("down")
        return len(self.messages)


def work_on(attempts, job_id):
    """Does a worker's part in this process, through the worker's own code."""
    claim, messages = attempts.claim(UUID(job_id)), []
    inbox = [*opening(claim.order), role_of(claim)]

    def receive():
        if not inbox:
            raise EOFError
        return inbox.pop(0)

    def send(kind, payload=b"", **fields):
        messages.append((kind, payload, fields))

    do_job(SimpleNamespace(receive=receive, send=send))
    return attempts.end(claim, read_ending(iter(messages).__next__, lambda message: None))
