"""Comparisons of finished jobs. They need no solver, so they are made at once, and stored."""

from collections.abc import Sequence
from uuid import UUID, uuid4

from pydantic import Field
from sqlalchemy.orm import Session

from app.model.base import Input, Name
from app.model.comparison import DEFAULT_LEVEL, Comparison
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.result import Result
from app.planning.policies.comparison import compare
from app.services.bodies import read_body
from app.services.errors import ConflictError, NotFoundError
from app.services.idempotency import Write
from app.services.records import COMPARISONS
from app.services.results import read_result
from app.services.views import ComparisonInfo
from app.store.database import Database

MOST_JOBS = 50


class ComparisonRequest(Input):
    job_ids: list[UUID] = Field(min_length=2, max_length=MOST_JOBS)
    """The first is the baseline."""
    labels: list[Name] | None = None
    """One for each job. By default its place and its method."""
    level: float = Field(default=DEFAULT_LEVEL, strict=True, gt=0, lt=1)
    """Of the VaR and the CVaR."""
    name: Name | None = None


class StoredComparison(Comparison, ComparisonInfo):
    pass


def check_comparison(database: Database, document: object) -> Write[StoredComparison]:
    request = read_body(ComparisonRequest, document)
    results = _results(database, request)
    labels = request.labels or [f"job {place} ({each.method})" for place, each in enumerate(results, 1)]
    try:
        comparison = compare(list(zip(labels, results, strict=True)), request.level)
    except InvalidInputError as error:
        raise error.renamed("jobs", "job_ids") from None
    return lambda session: store_comparison(session, comparison, request.name, request.job_ids)


def store_comparison(
    session: Session, comparison: Comparison, name: str | None, job_ids: Sequence[UUID]
) -> StoredComparison:
    summary = {"name": name, "job_ids": list(map(str, job_ids))}
    info = COMPARISONS.add(session, uuid4(), summary, comparison.model_dump_json())
    return StoredComparison(**dict(info), **dict(comparison))


def read_comparison(database: Database, comparison_id: UUID) -> StoredComparison:
    info, body = COMPARISONS.read(database, comparison_id)
    return StoredComparison(**dict(info), **dict(Comparison.model_validate_json(body)))


def _results(database: Database, request: ComparisonRequest) -> list[Result]:
    results, faults = [], []
    if request.labels is not None and not len(request.labels) == len(set(request.labels)) == len(
        request.job_ids
    ):
        faults.append(Fault(path="labels", message="must be one for each job, and no two the same"))
    for place, job_id in enumerate(request.job_ids):
        try:
            results.append(Result.model_validate_json(read_result(database, job_id)))
        except (NotFoundError, ConflictError) as error:
            faults.append(Fault(path=field_path("job_ids", place), message=f"gives no result: {error}"))
    if faults:
        raise InvalidInputError(faults)
    return results
