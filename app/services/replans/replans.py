"""Making, revising, pausing and deleting replans, and asking for a run."""

from datetime import UTC, datetime
from uuid import UUID, uuid4

from sqlalchemy.orm import Session

from app.model.faults import Fault, InvalidInputError
from app.model.runs import written
from app.model.scenario_set import Horizon
from app.planning.replanning.horizon import start_from
from app.services.conditions import require_match
from app.services.errors import ConflictError, NotFoundError
from app.services.idempotency import Write
from app.services.jobs import stop
from app.services.paging import page_of, position
from app.services.replans.definition import Definition
from app.services.replans.schedule import add_run, plan_next, record_due, skip_waiting, terms_of
from app.services.replans.views import Replan, Run, RunOutline
from app.services.settings import Settings
from app.services.views import Page
from app.store import jobs, replans
from app.store.database import Database, now
from app.store.models.replans import ReplanRow, RunRow


def check_replan(settings: Settings, document: object) -> Write[Replan]:
    definition = Definition.of(document, settings)

    def write(session: Session) -> Replan:
        replans.lock_chains(session)
        moment = now(session)
        row = ReplanRow(id=uuid4(), version=1, paused=False, created_at=moment, revised_at=moment)
        definition.require_chain(session, row.id)
        _define(row, definition)
        session.add(row)
        plan_next(session, row, moment)
        return replan_view(row)

    return write


def revise(
    database: Database, settings: Settings, replan_id: UUID, if_match: str | None, document: object
) -> Replan:
    definition = Definition.of(document, settings)
    with database.write() as session:
        replans.lock_chains(session)
        row = existing_replan(session, replan_id, lock=True)
        require_match(if_match, row.version, "replan")
        definition.require_chain(session, replan_id)
        moment = now(session)
        record_due(session, row, moment)
        _define(row, definition)
        row.version, row.revised_at = row.version + 1, moment
        plan_next(session, row, moment)
        return replan_view(row)


def set_paused(database: Database, replan_id: UUID, paused: bool) -> Replan:
    with database.write() as session:
        row = existing_replan(session, replan_id, lock=True)
        if row.paused != paused:
            moment = now(session)
            record_due(session, row, moment)
            if paused:
                skip_waiting(session, row, moment, "The replan was paused before it could start.")
            row.paused = paused
            plan_next(session, row, moment)
        return replan_view(row)


def delete(database: Database, replan_id: UUID, if_match: str | None) -> None:
    with database.write() as session:
        replans.lock_chains(session)
        row = existing_replan(session, replan_id, lock=True)
        require_match(if_match, row.version, "replan")
        if others := replans.followers(session, replan_id):
            raise ConflictError(f"the replan {others[0]} takes its final values from it")
        run = replans.last_run(session, replan_id, "running")
        if run and run.job_id and (job := jobs.find(session, run.job_id, lock=True)):
            stop(session, job)
        session.delete(row)


def run_now(replan_id: UUID, start: datetime | None = None) -> Write[Run]:
    """With a `start`, of that horizon rather than of the one that is next."""
    start = start and start.astimezone(UTC)

    def write(session: Session) -> Run:
        row = existing_replan(session, replan_id, lock=True)
        if waiting := replans.last_run(session, replan_id, "waiting"):
            raise ConflictError(f"the run {waiting.id} is already waiting, and will take the newest data")
        if start is not None and (why := _start_fault(session, row, start)):
            raise InvalidInputError([Fault(path="start", message=why)])
        run = add_run(session, row, now(session), None)
        run.start = start
        return run_view(run)

    return write


def _start_fault(session: Session, row: ReplanRow, start: datetime) -> str | None:
    nearest = start_from(Horizon.model_validate(row.outline["horizon"]), terms_of(row), start)
    if nearest != start:
        return f"is not the start of one of the replan's horizons; the next is {written(nearest)}"
    good = replans.last_run(session, row.id, "succeeded")
    if good and good.start and start < good.start:
        return f"is before that of the latest good plan, {written(good.start)}"
    return None


def read_replan(database: Database, replan_id: UUID) -> tuple[Replan, str]:
    """With its definition as JSON."""
    with database.read() as session:
        row = existing_replan(session, replan_id)
        return replan_view(row), f'{row.terms.removesuffix("}")},"case":{row.case}}}'


def list_replans(database: Database, cursor: str | None, limit: int) -> Page[Replan]:
    with database.read() as session:
        rows = replans.newest(session, position(cursor), limit + 1)
        return page_of([(row.serial, replan_view(row)) for row in rows], limit)


def list_runs(database: Database, replan_id: UUID, cursor: str | None, limit: int) -> Page[Run]:
    with database.read() as session:
        existing_replan(session, replan_id)
        rows = replans.runs(session, replan_id, RunRow.serial < position(cursor), limit=limit + 1)
        return page_of([(row.serial, run_view(row)) for row in rows], limit)


def read_run(database: Database, replan_id: UUID, run_id: UUID) -> Run:
    with database.read() as session:
        for row in replans.runs(session, replan_id, RunRow.id == run_id):
            return run_view(row)
    raise NotFoundError(f"the replan {replan_id} has no run {run_id}")


def existing_replan(session: Session, replan_id: UUID, *, lock: bool = False) -> ReplanRow:
    row = replans.find(session, replan_id, lock=lock)
    if row is None:
        raise NotFoundError(f"there is no replan {replan_id}")
    return row


def replan_view(row: ReplanRow) -> Replan:
    fields = {name: getattr(row, name) for name in Replan.model_fields if name != "name"}
    return Replan(name=terms_of(row).name, **fields)


def run_view(row: RunRow) -> Run:
    return Run.model_validate({name: getattr(row, name) for name in RunOutline.model_fields} | row.report)


def _define(row: ReplanRow, definition: Definition) -> None:
    for name, value in definition.columns.items():
        setattr(row, name, value)
