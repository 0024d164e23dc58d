"""Where pages are declared."""

from fastapi import APIRouter, Depends

from app.web.forgery import check_form


def page_router(prefix: str = "") -> APIRouter:
    """Its routes stay out of the OpenAPI document, and none can be posted to from another site."""
    return APIRouter(prefix=prefix, include_in_schema=False, dependencies=[Depends(check_form)])
