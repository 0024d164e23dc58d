"""Every page of cases. Fixed addresses come before those that begin with an id."""

from fastapi import APIRouter

from app.web.cases import assets, files, keeping, loading, overview, scenarios, series, settings, starting

router = APIRouter()
for pages in (starting, files, overview, keeping, loading, assets, series, scenarios, settings):
    router.include_router(pages.router)
