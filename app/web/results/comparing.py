"""The form that makes a comparison."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated
from uuid import UUID

from fastapi import Query, Request, Response

from app.api.inputs import Service
from app.model.checks.wording import listed, printable
from app.model.comparison import DEFAULT_LEVEL
from app.model.faults import Fault, InvalidInputError
from app.reports.wording import method_name, shortened
from app.services.comparisons import MOST_JOBS, check_comparison
from app.services.job_titles import NAME_LABEL, titled
from app.services.jobs import read_jobs
from app.services.listing import JobFilter, list_jobs
from app.services.views import Job
from app.store.database import Database
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.routing import page_router

OFFERED = 40
LEVELS = ("0.9", "0.95", "0.99")
_LONGEST_PART = 60

router = page_router("/comparisons")


@router.get("/new")
def new_comparison(request: Request, service: Service, job: Annotated[list[UUID], Query()] = []) -> Response:  # noqa: B006
    return _form(request, service.database, job, {})


@router.post("")
def create_comparison(request: Request, service: Service, form: Posted) -> Response:
    database, ticked = service.database, _ids(form.texts("job"))
    try:
        jobs = _in_order(read_jobs(database, ticked[: MOST_JOBS + 1]), ticked, form.text("baseline"))
        labels = _labels(database, jobs)
        document = {
            "job_ids": [str(job.id) for job in jobs],
            "labels": labels,
            "level": float(form.text("level")) if form.text("level") in LEVELS else DEFAULT_LEVEL,
            "name": form.text("name") or printable(f"{listed(labels[1:])} against {labels[0]}", 190),
        }
        made = form.once(lambda: check_comparison(database, document))
    except InvalidInputError as error:
        return _form(request, database, ticked, form.values, error.faults)
    return redirect(f"/comparisons/{made['id']}")


def _ids(texts: Sequence[str]) -> list[UUID]:
    ids = []
    for text in texts:
        with suppress(ValueError):
            ids.append(UUID(text))
    return list(dict.fromkeys(ids))


def _in_order(found: Mapping[UUID, Job], ticked: Sequence[UUID], baseline: str) -> list[Job]:
    """The baseline, which is by default the oldest, and then the others by age."""
    if not 2 <= len(ticked) <= MOST_JOBS:
        message = f"Tick at least two jobs, and at most {MOST_JOBS}."
    elif not all(job_id in found and found[job_id].has_result for job_id in ticked):
        message = "One of the jobs has no result, or is no longer stored."
    elif baseline and baseline not in map(str, ticked):
        message = "The baseline must be one of the jobs that are ticked."
    else:
        return sorted(found.values(), key=lambda job: (str(job.id) != baseline, job.created_at))
    raise InvalidInputError([Fault(path="", message=message)])


def _labels(database: Database, jobs: Sequence[Job]) -> list[str]:
    """Each says what tells its job from the others: its case, its name, its method, or else a number."""
    subjects = [shortened(each.subject, _LONGEST_PART) for each in titled(database, jobs)]
    by_subject, by_method = len(set(subjects)) > 1, len({job.method for job in jobs}) > 1
    labels = []
    for subject, job in zip(subjects, jobs, strict=True):
        parts = [subject * by_subject, shortened(job.labels.get(NAME_LABEL, ""), _LONGEST_PART)]
        name, method = ": ".join(filter(None, parts)), method_name(job.method)
        labels.append(f"{name} ({method})" if name and by_method else name or method)
    if len(set(labels)) == len(labels):
        return labels
    return [f"Job {place} ({label})" for place, label in enumerate(labels, 1)]


def _form(
    request: Request,
    database: Database,
    ticked: Sequence[UUID],
    values: Mapping[str, str],
    faults: Sequence[Fault] = (),
) -> Response:
    recent = list_jobs(database, JobFilter(status=["succeeded", "cancelled"]), None, OFFERED).items
    known = read_jobs(database, ticked[: MOST_JOBS + 1]) | {job.id: job for job in recent}
    jobs = [job for job in known.values() if job.has_result]
    jobs.sort(key=lambda job: (job.id in ticked, job.created_at), reverse=True)
    return render(
        request,
        "results/comparing.html",
        status=422 if faults else 200,
        rows=titled(database, jobs),
        ticked=ticked,
        left_out=len(set(ticked) - {job.id for job in jobs}),
        values=values,
        levels=[(level, f"{100 * float(level):g} %") for level in LEVELS],
        faults=faults,
    )
