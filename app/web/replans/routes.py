"""Every page of replans. Fixed addresses come before those that begin with an id."""

from fastapi import APIRouter

from app.web.replans import defining, forecasting, measuring, watching

router = APIRouter()
for pages in (defining, forecasting, measuring, watching):
    router.include_router(pages.router)
