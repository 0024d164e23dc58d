"""What earlier runs planned."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.faults import field_path
from app.planning.replanning.course import Course
from app.planning.replanning.state import Past
from app.services.replans.pushes import newest_readings
from app.services.replans.replans import run_view
from app.store import jobs, parquet, results
from app.store.database import Database
from app.store.models.replans import RunRow

EVERY_ROW = 2**62


def course_of(database: Database, run: RunRow) -> Course:
    assert run.job_id is not None
    with database.read() as session:
        case = jobs.case(session, run.job_id)
        chunks = [
            results.chunks(session, run.job_id, name, 0, EVERY_ROW) for name in ("operation", "zone_prices")
        ]
    return Course.of(Case.model_validate_json(case), *map(parquet.read_table, chunks))


def past_of(database: Database, replan_id: UUID, earlier: Sequence[RunRow], start: datetime) -> Past:
    """`earlier` are the kept runs that start before this one, the latest first."""
    with database.read() as session:
        past = _without_courses(session, replan_id, earlier, start)
    oldest, courses = min((each.time for each in past.readings.values()), default=start), []
    for run in earlier:
        courses.append(course_of(database, run))
        if run.start and run.start <= oldest:
            break
    return Past(courses, past.measured_at, past.readings)


def _without_courses(session: Session, replan_id: UUID, earlier: Sequence[RunRow], start: datetime) -> Past:
    readings = newest_readings(session, replan_id, start)
    if not earlier:
        return Past(readings=readings)
    previous = run_view(earlier[0])
    measured_at = {use.path: use.measured_at for use in previous.state}
    # A reading for the very time of the last one is new only if it was pushed since: it is a correction.
    new = {
        entry: reading
        for entry, reading in readings.items()
        if (known := measured_at.get(field_path(*entry))) is None
        or (reading.time, reading.pushed_at) > (known, previous.started_at)
    }
    return Past(measured_at=measured_at, readings=new)
