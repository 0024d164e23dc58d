"""Makes the job of a run. It takes time, so it holds no lock and writes nothing."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.faults import Fault, InvalidInputError, collected
from app.model.runs import written
from app.planning.policies.fit import end_of
from app.planning.registry import METHODS
from app.planning.replanning.horizon import start_for
from app.planning.replanning.roll import roll
from app.services.job_request import JobRequest
from app.services.replans.plans import past_of
from app.services.replans.pushes import newest_forecasts
from app.services.replans.replans import existing_replan
from app.services.replans.schedule import terms_of
from app.services.replans.views import FinalValuesUse, RunError, RunReport, WaterValueSource
from app.services.sources import Source
from app.services.submission import CheckedJob, check_against
from app.store import replans
from app.store.database import Database, now
from app.store.models.replans import RunRow


@dataclass
class Prepared:
    """Has a job, or else an error in its report."""

    version: int
    moment: datetime
    report: RunReport = field(default_factory=RunReport)
    start: datetime | None = None
    end: datetime | None = None
    job: CheckedJob | None = None


def prepare(database: Database, run: RunRow) -> Prepared:
    faults: list[Fault] = []
    with database.read() as session:
        replan = existing_replan(session, run.replan_id)
        prepared, terms, body = Prepared(replan.version, now(session)), terms_of(replan), replan.case
        forecasts = newest_forecasts(session, replan.id, list(terms.forecasts))
        kept, report = replans.kept_runs(session, replan.id), prepared.report
        with collected(faults):
            if terms.final_values_from:
                report.final_values = _final_values(session, terms.final_values_from, prepared)
    given = Case.model_validate_json(body)
    prepared.start = start = run.start or start_for(given.scenario_set.horizon, terms, run.asked_at)
    # A plan for the same start is made afresh, from what lay behind the first.
    earlier = [each for each in kept if each.start and each.start < start]
    report.previous_run_id = earlier[0].id if earlier else None
    report.forecasts = {name: each.issued_at for name, each in forecasts.items()}
    with collected(faults):
        past = past_of(database, replan.id, earlier, start)
        case, report.state = roll(given, terms, start, forecasts, past, prepared.moment)
        prepared.end = end_of(case)
    if not faults:
        request = JobRequest(method=replan.method, options=terms.options, priority=terms.priority)
        if report.final_values:
            request = request.model_copy(update={"final_values_from": report.final_values.policy_id})
        with collected(faults):
            job = _checked(database, case, request, kept[0] if kept else None, report)
            prepared.job = replace(job, columns={**job.columns, "subject": terms.name})
    if faults:
        more = f" (and {len(faults) - 1:,} more)" if len(faults) > 1 else ""
        report.error = RunError(kind="bad_data", message=f"{faults[0]}{more}", faults=faults)
    return prepared


def _final_values(session: Session, source: WaterValueSource, prepared: Prepared) -> FinalValuesUse:
    good = replans.last_run(session, source.replan_id, "succeeded")
    if good is None or good.job_id is None or good.finished_at is None:
        message = f"the replan {source.replan_id} has no good plan yet"
        raise InvalidInputError([Fault(path="final_values_from", message=message)])
    if (hours := (prepared.moment - good.finished_at) / timedelta(hours=1)) > source.max_age_hours:
        message = (
            f"is stale: the latest good plan of the replan {source.replan_id} was made at "
            f"{written(good.finished_at)}, {hours:.1f} hours before the run, and max_age_hours is "
            f"{source.max_age_hours:g}"
        )
        raise InvalidInputError([Fault(path="final_values_from", message=message)])
    newest = replans.last_run(session, source.replan_id, "failed", *replans.ACTIVE)
    if newest and newest.serial > good.serial:
        how = "failed" if newest.status == "failed" else "has not ended"
        prepared.report.notes.append(f"The water values are from an earlier run, as the newest {how}.")
    return FinalValuesUse(
        replan_id=source.replan_id, run_id=good.id, policy_id=good.job_id, made_at=good.finished_at
    )


def _checked(
    database: Database, case: Case, request: JobRequest, last: RunRow | None, report: RunReport
) -> CheckedJob:
    """Warm if the method can be. A start that does not fit is no reason to go without a plan."""
    method = METHODS[request.method]
    if last is not None and (method.takes_start_prices or method.takes_policy == "optionally"):
        way = "warm_start_job_id" if method.takes_start_prices else "policy_id"
        with suppress(InvalidInputError):
            job = check_against(
                database, Source(case), request.model_copy(update={way: last.job_id}), None, []
            )
            report.warm_start_job_id = last.job_id
            return job
        left = "prices" if method.takes_start_prices else "cuts"
        report.notes.append(f"It starts afresh, as the last plan left no {left} that hold for this horizon.")
    return check_against(database, Source(case), request, None, [])
