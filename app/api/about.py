"""The routes that describe the service itself."""

from typing import Literal

from fastapi import APIRouter, HTTPException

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
def check_readiness(service: Service) -> Health:
    """The database has the right schema, and it and the broker answer."""
    if troubles := service.troubles():
        raise HTTPException(503, "; ".join(troubles))
    return Health(status="ok")
