"""The routes of comparisons."""

from functools import partial
from uuid import UUID

from fastapi import APIRouter, Response

from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service
from app.api.openapi import located, problems, takes
from app.services import comparisons
from app.services.comparisons import ComparisonRequest, StoredComparison
from app.services.records import COMPARISONS
from app.services.views import ComparisonInfo, Page

router = APIRouter(prefix="/v1/comparisons", tags=["comparisons"])


@router.post(
    "",
    status_code=201,
    response_model=StoredComparison,
    responses=located(201) | problems(415, 422),
    openapi_extra=takes(ComparisonRequest),
)
async def create_comparison(creation: Creating, service: Service) -> Response:
    """Sets jobs that have results side by side. Jobs that are not comparable are no error: it says so."""
    return await creation.from_body(
        partial(comparisons.check_comparison, service.database), "read_comparison"
    )


@router.get("", responses=problems(422))
def list_comparisons(
    service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT
) -> Page[ComparisonInfo]:
    """Newest first."""
    return COMPARISONS.page(service.database, cursor, limit)


@router.get("/{id}", responses=problems(404))
def read_comparison(id: UUID, service: Service) -> StoredComparison:
    return comparisons.read_comparison(service.database, id)


@router.delete("/{id}", status_code=204, responses=problems(404))
def delete_comparison(id: UUID, service: Service) -> None:
    COMPARISONS.delete(service.database, id)
