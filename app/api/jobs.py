"""The routes of jobs and their results."""

from functools import partial
from typing import Annotated, Literal, get_args
from uuid import UUID

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from app.api import events
from app.api.creation import Creating
from app.api.downloads import attachment, file_content
from app.api.inputs import DEFAULT_LIMIT, Service, off_the_loop
from app.api.openapi import (
    EXAMPLE,
    Responses,
    Scenarios,
    event,
    example_case,
    located,
    problems,
    returns,
    takes,
)
from app.formats.case_bytes import CaseFormat
from app.formats.exports import TableFormat
from app.model.case import Case
from app.model.result import Progress, Result
from app.services import exports, imports, jobs, listing, results
from app.services.job_request import JobRequest
from app.services.submission import check_job
from app.services.views import Job, JobState, Page, TablePage

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

EXAMPLES: dict[str, object] = {
    EXAMPLE: {"case": example_case()},
    "with-options": {"case": example_case(), "method": "sddp", "options": {"max_iterations": 20, "seed": 1}},
}
EVENT_STREAM: Responses = {
    200: {
        "content": {
            events.MEDIA_TYPE: {"schema": {"oneOf": [event("status", JobState), event("progress", Progress)]}}
        }
    },
    204: {"description": "The job has ended, and `Last-Event-ID` is its last event."},
}


@router.post(
    "",
    status_code=202,
    response_model=Job,
    responses=located(202) | problems(415, 422),
    openapi_extra=takes(JobRequest, EXAMPLES),
)
async def submit_job(creation: Creating, service: Service) -> Response:
    """Checks the case, the method and the options together, and queues the job."""
    database, settings = service.database, service.settings
    return await creation.from_body(
        lambda body: check_job(database, body, settings).if_there_is_room(settings), "read_job"
    )


class JobQuery(listing.JobFilter):
    cursor: str | None = None
    """The `next` of the page before."""
    limit: int = Field(default=DEFAULT_LIMIT, ge=1, le=500)
    """The most items to return."""


@router.get("", responses=problems(422))
def list_jobs(service: Service, query: Annotated[JobQuery, Query()]) -> Page[Job]:
    """Newest first. A job must pass every filter that is given."""
    return listing.list_jobs(service.database, query, query.cursor, query.limit)


@router.get("/{id}", response_model=Job, responses=problems(404))
async def read_job(id: UUID, request: Request) -> Response:
    job = await request.app.state.statuses.read(id)
    return Response(job.model_dump_json(), media_type="application/json")


@router.get(
    "/{id}/case",
    responses={
        200: {"content": returns(Case)[200]["content"] | file_content("yaml", "xlsx", "zip")},
        **problems(404, 422),
    },
)
async def read_case(
    id: UUID, request: Request, service: Service, format: CaseFormat | None = None
) -> Response:
    """The exact case that the job runs; with `format`, as a file. A `zip` holds CSV files."""
    if format is None:
        return Response(
            await run_in_threadpool(jobs.read_case, service.database, id), media_type="application/json"
        )
    content = await off_the_loop(request, lambda: imports.job_case_file(service.database, id, format))
    return attachment(content, f"case-{id}.{format}")


@router.get("/{id}/events", response_class=StreamingResponse, responses=EVENT_STREAM | problems(404, 422))
def follow_job(
    id: UUID, request: Request, service: Service, last_event_id: Annotated[int, Header(ge=0, lt=2**31)] = 0
) -> Response:
    """Server-sent events from the job's first on: `status` (a JobState) and `progress` (a Progress).

    The stream ends after a final status. If it ends sooner, ask again with `Last-Event-ID`.
    """
    return events.respond(service.database, id, last_event_id, request.app.state.stopping)


@router.get("/{id}/result", response_model=Result, responses=problems(404, 409))
def read_result(id: UUID, service: Service) -> Response:
    """The audited plan. A cancelled job has one if it had found a plan by then."""
    return Response(results.read_result(service.database, id), media_type="application/json")


@router.get(
    "/{id}/tables/{name}",
    response_model=TablePage,
    responses={200: {"content": file_content(*get_args(TableFormat))}, **problems(404, 409, 422)},
)
async def read_table(
    id: UUID,
    name: str,
    request: Request,
    service: Service,
    offset: Annotated[int, Query(ge=0, le=2**53)] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
    format: Annotated[
        Literal["json", TableFormat],
        Query(description="Only `json` is paged. The others give the whole table."),
    ] = "json",
) -> Response:
    """One of the tables that the result lists."""
    if format != "json":
        content = await off_the_loop(request, partial(exports.table_file, service.database, id, name, format))
        return attachment(content, f"{name}.{format}")
    page = await run_in_threadpool(results.read_table, service.database, id, name, offset, limit)
    return Response(page.model_dump_json(), media_type="application/json")


@router.get("/{id}/scenarios", responses=returns(Scenarios) | problems(404, 409))
def read_scenarios(id: UUID, service: Service) -> Response:
    """The fan, tree or subtrees that the job made from a recipe, and how well they came out."""
    return Response(results.read_scenarios(service.database, id), media_type="application/json")


@router.post("/{id}/cancel", status_code=202, responses=problems(404, 409))
def cancel_job(id: UUID, service: Service) -> Job:
    """A queued job ends at once. A running one ends with the best audited plan it has. Safe to repeat."""
    return jobs.cancel(service.database, id)
