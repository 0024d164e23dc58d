"""A finished job, read for its page or its report."""

from contextlib import suppress
from uuid import UUID

from app.model.case import Case
from app.model.result import Result
from app.reports.report import report_html
from app.reports.result.study import Study, TableReader
from app.services.comparisons import StoredComparison
from app.services.errors import NotFoundError
from app.services.job_titles import titled
from app.services.jobs import read_case, read_job
from app.services.results import read_result, read_tables
from app.store.database import Database


def read_study(database: Database, job_id: UUID, zone: str = "", store: str = "") -> Study:
    result = Result.model_validate_json(read_result(database, job_id))
    return Study(
        result, Case.model_validate_json(read_case(database, job_id)), _reader(database, job_id), zone, store
    )


def report_file(database: Database, job_id: UUID) -> bytes:
    (named,) = titled(database, [read_job(database, job_id)])
    return report_html(read_study(database, job_id), named.title, str(job_id))


def compared_results(database: Database, comparison: StoredComparison) -> dict[str, Result]:
    """By label. A comparison outlives its jobs, so some may be gone."""
    results = {}
    for job, job_id in zip(comparison.jobs, comparison.job_ids, strict=True):
        with suppress(NotFoundError):
            results[job.label] = Result.model_validate_json(read_result(database, job_id))
    return results


def compared_tables(database: Database, comparison: StoredComparison) -> dict[str, TableReader]:
    jobs = zip(comparison.jobs, comparison.job_ids, strict=True)
    return {job.label: _reader(database, job_id) for job, job_id in jobs}


def _reader(database: Database, job_id: UUID) -> TableReader:
    return lambda name, columns: read_tables(database, job_id, [name], columns)[name]
