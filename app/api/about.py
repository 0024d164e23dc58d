"""The routes that describe the service itself."""

from typing import Literal

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Request

from app.api.inputs import Service
from app.api.openapi import problems
from app.model.output import Output
from app.services import methods
from app.services.views import MethodInfo, Page

router = APIRouter(tags=["service"])


class Health(Output):
    status: Literal["ok"]


@router.get("/v1/methods")
def list_methods() -> Page[MethodInfo]:
    """Every method, with the schema of its options."""
    return Page(items=methods.list_methods(), next=None)


@router.get("/healthz")
async def check_health() -> Health:
    """The process is alive."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
async def check_readiness(request: Request, service: Service) -> Health:
    """The database has the right schema and takes writes, and it and the broker answer."""
    # Anyone may ask, and in an outage each look takes seconds, so it has threads of its own.
    if troubles := await to_thread.run_sync(service.troubles, limiter=request.app.state.readiness_threads):
        raise HTTPException(503, "; ".join(troubles))
    return Health(status="ok")
