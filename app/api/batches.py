"""The routes of batches."""

from functools import partial
from uuid import UUID

from fastapi import APIRouter, Response

from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service
from app.api.openapi import EXAMPLE, example_case, located, problems, takes
from app.services.batches import batches
from app.services.batches.submission import check_batch
from app.services.batches.views import Batch, BatchRequest
from app.services.views import Page

router = APIRouter(prefix="/v1/batches", tags=["batches"])

VARIANTS = [
    {"name": "as it is"},
    {"name": "no diesel", "patch": {"system": {"thermal_units": {"diesel": None}}}},
    {"name": "foresight", "method": "wait-and-see"},
]


@router.post(
    "",
    status_code=202,
    response_model=Batch,
    responses=located(202) | problems(415, 422),
    openapi_extra=takes(BatchRequest, {EXAMPLE: {"base": {"case": example_case()}, "variants": VARIANTS}}),
)
async def submit_batch(creation: Creating, service: Service) -> Response:
    """Checks every variant, and queues a job for each or for none."""
    return await creation.from_body(partial(check_batch, service.database, service.settings), "read_batch")


@router.get("", responses=problems(422))
def list_batches(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Batch]:
    """Newest first."""
    return batches.list_batches(service.database, cursor, limit)


@router.get("/{id}", responses=problems(404))
def read_batch(id: UUID, service: Service) -> Batch:
    """With the status of each job."""
    return batches.read_batch(service.database, id)


@router.post("/{id}/cancel", status_code=202, responses=problems(404, 409))
def cancel_batch(id: UUID, service: Service) -> Batch:
    """Cancels the jobs that have not ended. Those that have results are still compared. Safe to repeat."""
    return batches.cancel_batch(service.database, id)
