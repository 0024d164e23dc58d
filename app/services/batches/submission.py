"""From a request to a batch with all its jobs, or to the list of all that is wrong with it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from uuid import uuid4

from sqlalchemy.orm import Session

from app.model.faults import Fault, InvalidInputError, collected, field_path
from app.services.batches.batches import batch_view
from app.services.batches.patching import patched
from app.services.batches.views import Batch, BatchEnvelope, Variant
from app.services.bodies import fields_of, read_body
from app.services.idempotency import Write
from app.services.job_request import JobRequest
from app.services.limits import check_queue
from app.services.settings import Settings
from app.services.sources import Source, inline_case, read_request
from app.services.submission import CheckedJob, check_against
from app.store.database import Database, now
from app.store.models.integration import BatchRow


def check_batch(database: Database, settings: Settings, document: object) -> Write[Batch]:
    fields = fields_of(document)
    faults: list[Fault] = []
    with collected(faults):
        base, source = _base(database, fields.get("base"))
    with collected(faults):
        request = read_body(BatchEnvelope, {key: value for key, value in fields.items() if key != "base"})
    if faults:
        raise InvalidInputError(faults)
    checked = _jobs(database, settings, base, source, request.variants)

    def write(session: Session) -> Batch:
        check_queue(session, settings, adding=len(checked))
        batch_id, moment = uuid4(), now(session)
        jobs = [{"name": name, "id": str(job.queue(session, batch_id=batch_id).id)} for name, job in checked]
        row = BatchRow(
            id=batch_id,
            name=request.name,
            status="running",
            level=request.level,
            jobs=jobs,
            created_at=moment,
        )
        session.add(row)
        session.flush()
        return batch_view(session, row)

    return write


def _base(database: Database, document: object) -> tuple[JobRequest, Source]:
    """Stored documents are read once, so that all the variants start from the same versions."""
    try:
        request, source, faults = read_request(database, JobRequest, document)
        if faults or source is None:
            raise InvalidInputError(faults)
    except InvalidInputError as error:
        raise error.under("base") from None
    return request, source


def _jobs(
    database: Database, settings: Settings, base: JobRequest, source: Source, variants: list[Variant]
) -> list[tuple[str, CheckedJob]]:
    faults: list[Fault] = []
    checked, size = [], 0
    case = source.case.document()
    for place, variant in enumerate(variants):
        own = list(_idle_removals(case, variant.patch, "patch"))
        own += _idle_removals(base.options, variant.options, "options")
        if any(variant.name == earlier.name for earlier in variants[:place]):
            own.append(Fault(path="name", message="is that of an earlier variant"))
        with collected(own):
            varied = (
                replace(source, case=inline_case(patched(case, variant.patch))) if variant.patch else source
            )
            job = check_against(database, varied, _request(base, variant), settings, [])
            checked.append((variant.name, job))
            size += len(job.body)
        faults += InvalidInputError(own).under(field_path("variants", place)).faults
        if size > settings.max_body_mb * 2**20:  # each job keeps its own copy
            message = f"have cases of over {settings.max_body_mb:,} MB together (HEADRACE_MAX_BODY_MB)"
            raise InvalidInputError([*faults, Fault(path="variants", message=message)])
    if faults:
        raise InvalidInputError(faults)
    return checked


def _request(base: JobRequest, variant: Variant) -> JobRequest:
    replaced = variant.model_dump(include={"method", "policy_id"}, exclude_none=True)
    return base.model_copy(update={**replaced, "options": patched(base.options, variant.options)})


def _idle_removals(target: object, patch: Mapping[str, object], path: str) -> Iterator[Fault]:
    """The standard ignores these, but a misspelt name would then run the base case under another label."""
    fields = target if isinstance(target, dict) else {}
    for name, value in patch.items():
        if value is None and name not in fields:
            yield Fault(path=f"{path}.{name}", message="cannot be removed, as the base does not have it")
        elif isinstance(value, dict):
            yield from _idle_removals(fields.get(name), value, f"{path}.{name}")
