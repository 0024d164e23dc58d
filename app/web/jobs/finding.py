"""The list of jobs, and its filters."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import get_args
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fastapi import Request, Response
from pydantic import ValidationError

from app.api.inputs import Cursor, Service
from app.planning.registry import METHODS
from app.reports.wording import method_name, words
from app.services.job_titles import titled
from app.services.listing import JobFilter, list_jobs
from app.services.views import NO_PLAN, Status
from app.web.rendering import redirect, render
from app.web.routing import page_router

PAGE = 25
FILTERS = ("text", "status", "method", "label", "from", "to")
FAULTS = {"label": "Write a label as name=value.", "status": "Choose a status.", "method": "Choose a method."}

router = page_router()


@router.get("/jobs")
def jobs_page(request: Request, service: Service, cursor: Cursor = None) -> Response:
    given = {name: request.query_params.get(name, "").strip() for name in FILTERS}
    with suppress(ValueError):
        return redirect(f"/jobs/{UUID(given['text'])}")
    wanted, faults = _filter(given, _zone(request.query_params.get("zone", "UTC")))
    page = None if wanted is None else list_jobs(service.database, wanted, cursor, PAGE, given["text"])
    return render(
        request,
        "jobs/list.html",
        422 if faults else 200,
        given=given,
        faults=faults,
        rows=titled(service.database, page.items) if page else [],
        next=page and page.next,
        statuses=[(name, words(name)) for name in get_args(Status)],
        methods=[(name, method_name(name)) for name in (*METHODS, *NO_PLAN)],
    )


def _filter(given: Mapping[str, str], zone: ZoneInfo) -> tuple[JobFilter | None, dict[str, str]]:
    fields: dict[str, object] = {name: [given[name]] for name in ("status", "label") if given[name]}
    fields["method"], faults = given["method"] or None, {}
    for name, field, days in (("from", "created_from", 0), ("to", "created_before", 1)):
        try:
            if given[name]:
                day = date.fromisoformat(given[name]) + timedelta(days=days)
                fields[field] = datetime.combine(day, time(), zone).astimezone(ZoneInfo("UTC"))
        except (ValueError, OverflowError):
            faults[name] = "Give a date, such as 2027-01-31."
    try:
        wanted = JobFilter.model_validate(fields)
    except ValidationError as error:
        return None, faults | {
            name: FAULTS[name] for name in (str(each["loc"][0]) for each in error.errors())
        }
    return None if faults else wanted, faults


def _zone(name: str) -> ZoneInfo:
    """The browser's, in which the page shows its times."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo("UTC")
