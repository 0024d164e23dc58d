"""The routes of replans."""

from functools import partial
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from app.api.conditions import STALE, IfMatch
from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service, with_document
from app.api.openapi import located, problems, returns, takes
from app.model.replan import Forecast, Instant, Measurement
from app.model.result import Result
from app.services.conditions import etag
from app.services.replans import latest, pushes, replans
from app.services.replans.views import Latest, Pushed, Replan, ReplanRequest, Run, StoredReplan
from app.services.views import Page

router = APIRouter(prefix="/v1/replans", tags=["replans"])

Start = Annotated[Instant | None, Query(description="Of the horizon to plan. By default, the next.")]

SYSTEM = {
    "zones": {"town": {"demand_mw": "load"}},
    "thermal_units": {"gas": {"zone": "town", "max_mw": 200, "cost_per_mwh": 60}},
}
HORIZON = {
    "start": "2027-01-04T00:00:00+01:00",
    "time_zone": "Europe/Oslo",
    "steps": [{"count": 48, "hours": 1}],
}
NIGHTLY = {
    "name": "Day ahead",
    "cron": "0 22 * * *",
    "time_zone": "Europe/Oslo",
    "roll_by": "day",
    "forecasts": {"load": {"max_age_hours": 12}},
    "case": {
        "format_version": 1,
        "system": SYSTEM,
        "scenario_set": {"horizon": HORIZON, "series": {"load": 90}},
    },
}
DEFINITION = takes(ReplanRequest, {"nightly": NIGHTLY})


@router.post(
    "",
    status_code=201,
    response_model=Replan,
    responses=located(201) | problems(415, 422),
    openapi_extra=DEFINITION,
)
async def create_replan(creation: Creating, service: Service) -> Response:
    """Refuses, by name, whatever in the case cannot roll."""
    response = await creation.from_body(partial(replans.check_replan, service.settings), "read_replan")
    response.headers["ETag"] = etag(1)
    return response


@router.get("", responses=problems(422))
def list_replans(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Replan]:
    """Newest first."""
    return replans.list_replans(service.database, cursor, limit)


@router.get("/{id}", responses=returns(StoredReplan) | problems(404))
def read_replan(id: UUID, service: Service) -> Response:
    """Its `document` is what a revision sends back."""
    replan, document = replans.read_replan(service.database, id)
    body = f'{replan.model_dump_json().removesuffix("}")},"document":{document}}}'
    return Response(body, headers={"ETag": etag(replan.version)}, media_type="application/json")


@router.put("/{id}", responses=problems(404, 415, 422) | STALE, openapi_extra=DEFINITION)
async def revise_replan(
    id: UUID, request: Request, response: Response, service: Service, if_match: IfMatch
) -> Replan:
    """Replaces the whole definition. Its runs, what was pushed and the state that it carries all stay."""
    revise = partial(replans.revise, service.database, service.settings, id, if_match)
    replan = await with_document(request, revise)
    response.headers["ETag"] = etag(replan.version)
    return replan


@router.delete("/{id}", status_code=204, responses=problems(404, 409) | STALE)
def delete_replan(id: UUID, service: Service, if_match: IfMatch) -> None:
    """With its history and what was pushed. Its jobs stay, and one that has not ended is cancelled."""
    replans.delete(service.database, id, if_match)


@router.post("/{id}/pause", responses=problems(404))
def pause_replan(id: UUID, service: Service) -> Replan:
    """Nothing falls due until it is resumed. Safe to repeat."""
    return replans.set_paused(service.database, id, True)


@router.post("/{id}/resume", responses=problems(404))
def resume_replan(id: UUID, service: Service) -> Replan:
    """From the next due time on. Safe to repeat."""
    return replans.set_paused(service.database, id, False)


@router.post(
    "/{id}/forecasts",
    status_code=200,
    response_model=Pushed,
    responses=problems(404, 415, 422),
    openapi_extra=takes(Forecast),
)
async def push_forecast(id: UUID, creation: Creating) -> Response:
    """Of each series, the one issued last is kept."""
    return await creation.from_body(partial(pushes.check_forecast, id), None)


@router.post(
    "/{id}/states",
    status_code=200,
    response_model=Pushed,
    responses=problems(404, 415, 422),
    openapi_extra=takes(Measurement),
)
async def push_state(id: UUID, creation: Creating) -> Response:
    """Any part of the state, as it was at one instant."""
    return await creation.from_body(partial(pushes.check_measurement, id), None)


@router.post(
    "/{id}/runs", status_code=202, response_model=Run, responses=located(202) | problems(404, 409, 422)
)
async def run_replan(id: UUID, request: Request, creation: Creating, start: Start = None) -> Response:
    """Runs it now, paused or not."""
    response = await creation.without_body(partial(replans.run_now, id, start), None)
    run = Run.model_validate_json(bytes(response.body))
    response.headers["Location"] = request.url_for("read_run", id=id, run_id=run.id).path
    return response


@router.get("/{id}/runs", responses=problems(404, 422))
def list_runs(id: UUID, service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Run]:
    """Newest first."""
    return replans.list_runs(service.database, id, cursor, limit)


@router.get("/{id}/runs/{run_id}", responses=problems(404))
def read_run(id: UUID, run_id: UUID, service: Service) -> Run:
    """With what it used, and what came of it."""
    return replans.read_run(service.database, id, run_id)


@router.get("/{id}/latest", responses=problems(404))
def read_latest(id: UUID, service: Service) -> Latest:
    """The latest good plan, its age and what changed, with any alarms."""
    return latest.read_latest(service.database, id)


@router.get("/{id}/latest/result", responses=returns(Result) | problems(404, 409))
def read_latest_result(id: UUID, service: Service) -> Response:
    """The result of the latest good plan."""
    return Response(latest.read_latest_result(service.database, id), media_type="application/json")
