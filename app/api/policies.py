"""The routes of policies."""

from uuid import UUID

from fastapi import APIRouter, Response

from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service
from app.api.openapi import located, problems, returns, takes
from app.model.decision import DecisionRequest
from app.model.policy import Policy
from app.services import policies
from app.services.records import POLICIES
from app.services.submission import check_decision
from app.services.views import Job, Page, PolicyInfo

router = APIRouter(prefix="/v1/policies", tags=["policies"])


@router.post(
    "",
    status_code=201,
    response_model=PolicyInfo,
    responses=located(201) | problems(415, 422),
    openapi_extra=takes(Policy),
)
async def import_policy(creation: Creating) -> Response:
    """Stores a policy that was exported from here or elsewhere, under a new id."""
    return await creation.from_body(policies.check_import, "export_policy")


@router.get("", responses=problems(422))
def list_policies(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[PolicyInfo]:
    """Newest first. A policy that a job left has the job's id."""
    return POLICIES.page(service.database, cursor, limit)


@router.get("/{id}", responses=returns(Policy) | problems(404))
def export_policy(id: UUID, service: Service) -> Response:
    """The whole policy, as `headrace solve --policy-out` writes it."""
    return Response(policies.export_policy(service.database, id), media_type="application/json")


@router.delete("/{id}", status_code=204, responses=problems(404, 409))
def delete_policy(id: UUID, service: Service) -> None:
    """Refused while a queued or running job follows it."""
    POLICIES.delete(service.database, id)


@router.post(
    "/{id}/decisions",
    status_code=202,
    response_model=Job,
    responses=located(202) | problems(404, 415, 422),
    openapi_extra=takes(DecisionRequest),
)
async def ask_policy(id: UUID, creation: Creating, service: Service) -> Response:
    """Queues a job of one stage, whose result's `schedule` says what to do in this state."""
    return await creation.from_body(
        lambda body: check_decision(service.database, id, body).if_there_is_room(service.settings), "read_job"
    )
