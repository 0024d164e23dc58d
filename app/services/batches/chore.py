"""Ends each batch whose jobs have all ended. Several processes may work one out, but one stores it."""

import logging
from dataclasses import dataclass, field
from uuid import UUID

from app.model.comparison import Comparison
from app.model.result import Result
from app.planning.policies.comparison import compare
from app.services.batches.batches import batch_view, existing_batch
from app.services.batches.views import BatchJob
from app.services.comparisons import store_comparison
from app.services.errors import ConflictError
from app.services.results import read_result
from app.services.settings import Settings
from app.services.webhooks import announce
from app.store import batches
from app.store.database import Database, DatabaseUnavailableError, now

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Findings:
    notes: list[str]
    comparison: Comparison | None = None
    job_ids: list[UUID] = field(default_factory=list)


def tend(database: Database, settings: Settings) -> None:
    with database.read() as session:
        ready = batches.ready_to_end(session)
    for batch_id in ready:
        _end(database, batch_id)


def _end(database: Database, batch_id: UUID) -> None:
    with database.read() as session:
        row = existing_batch(session, batch_id)
        jobs = batch_view(session, row).jobs
    if row.status != "running":
        return
    try:
        findings = _compare(database, jobs, row.level)
    except DatabaseUnavailableError:
        raise
    except Exception:  # it would fail again each second, and keep the batches behind it waiting
        log.exception("comparing the jobs of batch %s failed", batch_id)
        findings = Findings(["The comparison met an error of the service's own; its log has the details."])
    with database.write() as session:
        row = existing_batch(session, batch_id, lock=True)
        if row.status != "running":
            return
        if findings.comparison:
            row.comparison_id = store_comparison(session, findings.comparison, row.name, findings.job_ids).id
        if findings.comparison and all(job.status == "succeeded" for job in jobs):
            row.status = "succeeded"
        else:
            row.status = "cancelled" if row.cancel_requested else "failed"
        row.jobs = [job.model_dump(mode="json") for job in jobs]
        row.notes, row.finished_at = findings.notes, now(session)
        announce(session, "batch.finished", batch_view(session, row))


def _compare(database: Database, jobs: list[BatchJob], level: float) -> Findings:
    found, notes = [], []
    for job in jobs:
        try:
            found.append((job, Result.model_validate_json(read_result(database, job.id))))
        except ConflictError as error:
            notes.append(f"{job.name} is left out, as {str(error).removesuffix('.')}.")
    if len(found) < 2:
        return Findings([*notes, "There is no comparison, as fewer than two jobs have results."])
    if found[0][0] is not jobs[0]:
        notes.append(f"The baseline is {found[0][0].name}, in place of {jobs[0].name}.")
    comparison = compare([(job.name, result) for job, result in found], level)
    comparison.notes[:0] = notes
    return Findings(notes, comparison, [job.id for job, _ in found])
