"""The first page: a way in, and what has happened lately."""

from collections.abc import Iterator
from contextlib import suppress

from fastapi import Request, Response

from app.api.inputs import Service
from app.services.errors import NotFoundError
from app.services.job_titles import titled
from app.services.listing import JobFilter, list_jobs
from app.services.replans.latest import read_latest
from app.services.replans.replans import list_replans
from app.services.replans.views import Latest
from app.store.database import Database
from app.web.cases.starting import TILES
from app.web.rendering import render
from app.web.routing import page_router

RECENT_JOBS = 5
MOST_REPLANS = 200

router = page_router()


@router.get("/")
def home_page(request: Request, service: Service) -> Response:
    recent = list_jobs(service.database, JobFilter(), None, RECENT_JOBS).items
    return render(
        request,
        "home.html",
        examples=TILES,
        recent=titled(service.database, recent),
        alarmed=[latest for latest in _latest(service.database) if latest.alarms],
    )


def _latest(database: Database) -> Iterator[Latest]:
    for replan in list_replans(database, None, MOST_REPLANS).items:
        with suppress(NotFoundError):  # deleted just now
            yield read_latest(database, replan.id)
