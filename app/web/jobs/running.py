"""Choosing a method for a case, and queueing the job."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID

from fastapi import Request, Response

from app.api.inputs import Service
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError
from app.planning.registry import METHODS
from app.planning.size import Size
from app.reports.numbers import local_time
from app.reports.wording import method_name
from app.services import cases, jobs
from app.services.idempotency import Write
from app.services.job_request import REFERENCE_FIELDS, JobRequest, read_envelope
from app.services.job_titles import Titled, titled
from app.services.listing import JobFilter, list_jobs
from app.services.records import POLICIES
from app.services.sources import Source
from app.services.submission import check_against
from app.services.views import Job
from app.store.database import Database
from app.web.editor.clock import on_the_clock
from app.web.forms import Form, Posted
from app.web.jobs import run_form
from app.web.rendering import redirect, render
from app.web.routing import page_router

MOST_CHOICES = 50

router = page_router()


@dataclass(frozen=True)
class Subject:
    name: str
    source: Source
    crumbs: list[tuple[str, str]]


@router.get("/cases/{id}/run")
def run_page(id: UUID, request: Request, service: Service, like: UUID | None = None) -> Response:
    earlier = None if like is None else jobs.read_job(service.database, like)
    return _show(request, _stored(service.database, id), run_form.first_entries(earlier))


@router.post("/cases/{id}/run")
def run_case(id: UUID, request: Request, form: Posted) -> Response:
    return _run(request, form, _stored(form.service.database, id))


@router.get("/jobs/{id}/run")
def run_again_page(id: UUID, request: Request, service: Service) -> Response:
    """A stored case is run as it is now. Any other is run from the job's own copy."""
    [earlier] = titled(service.database, [jobs.read_job(service.database, id)])
    if earlier.case_id is not None:
        return redirect(f"/cases/{earlier.case_id}/run?like={id}")
    entries = run_form.first_entries(earlier.job) | {"final_values_from": ""}  # the copy has them
    return _show(request, _copied(service.database, earlier), entries)


@router.post("/jobs/{id}/run")
def run_again(id: UUID, request: Request, form: Posted) -> Response:
    database = form.service.database
    [earlier] = titled(database, [jobs.read_job(database, id)])
    return _run(request, form, _copied(database, earlier))


def _stored(database: Database, case_id: UUID) -> Subject:
    info = cases.read_info(database, case_id)
    source = Source(cases.load_case(database, info), info.model_dump(include=set(REFERENCE_FIELDS)))
    return Subject(info.name, source, [("Cases", "/cases"), (info.name, f"/cases/{case_id}")])


def _copied(database: Database, earlier: Titled) -> Subject:
    case = parse_case(json.loads(jobs.read_case(database, earlier.job.id)))
    source = Source(case, earlier.job.model_dump(include=set(REFERENCE_FIELDS)))
    return Subject(earlier.subject, source, [("Jobs", "/jobs"), (earlier.title, f"/jobs/{earlier.job.id}")])


def _run(request: Request, form: Form, subject: Subject) -> Response:
    entries = {name: value.strip() for name, value in form.values.items()}
    database, settings = form.service.database, form.service.settings

    def check() -> Write[Job]:
        fields, unread = run_form.read_entries(entries)
        wanted, faults = read_envelope(JobRequest, fields | {"case": subject.source.case})
        return check_against(database, subject.source, wanted, settings, unread + faults).if_there_is_room(
            settings
        )

    try:
        return redirect(f"/jobs/{form.once(check)['id']}")
    except InvalidInputError as error:
        return _show(request, subject, entries, error.faults)


def _show(
    request: Request, subject: Subject, entries: Mapping[str, str], faults: Sequence[Fault] = ()
) -> Response:
    database, case = request.app.state.backend.database, subject.source.case
    zone = case.scenario_set.horizon.time_zone
    policies = _policies(database, zone, entries)
    offers = run_form.offers(case, has_policies=bool(policies))
    fitting = [offer for offer in offers if not offer.refusal]
    names = [offer.method.name for offer in fitting]
    beside, others = run_form.placed(faults, entries.get("method", ""))
    return render(
        request,
        "jobs/run.html",
        422 if faults else 200,
        subject=subject,
        size=Size.of(case),
        fitting=fitting,
        refused=[offer for offer in offers if offer.refusal],
        chosen=entries["method"] if entries.get("method") in names else next(iter(names), None),
        shared=run_form.SHARED,
        priority=run_form.PRIORITY,
        policies=policies,
        priced=_priced(database, zone),
        entries=entries,
        beside={name: on_the_clock(message, zone) for name, message in beside.items()},
        others=others,
    )


def _policies(database: Database, zone: str, entries: Mapping[str, str]) -> list[tuple[str, str]]:
    """The newest, and any older one that the form names already, which must not be dropped unseen."""
    found = POLICIES.page(database, None, MOST_CHOICES).items
    makers = list(jobs.read_jobs(database, [policy.id for policy in found]).values())
    titles = {each.job.id: each.title for each in titled(database, makers)}
    choices = {
        str(policy.id): f"{titles.get(policy.id) or policy.system_name or 'Unnamed case'}, "
        f"{method_name(policy.method)}, {local_time(policy.created_at, zone)}"
        for policy in found
    }
    for name, value in entries.items():
        if value and name.endswith(("policy_id", "final_values_from")):
            choices.setdefault(value, "The policy chosen before")
    return list(choices.items())


def _priced(database: Database, zone: str) -> list[tuple[str, str]]:
    """Jobs whose prices another may start from."""
    filters = [
        JobFilter(status=["succeeded"], method=name)
        for name, each in METHODS.items()
        if each.takes_start_prices
    ]
    found = [job for wanted in filters for job in list_jobs(database, wanted, None, MOST_CHOICES // 2).items]
    return [
        (
            str(each.job.id),
            f"{each.title}, {method_name(each.job.method)}, {local_time(each.job.created_at, zone)}",
        )
        for each in titled(database, found)
    ]
