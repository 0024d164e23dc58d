"""The pages of results and of comparisons."""

from fastapi import APIRouter

from app.web.results import comparing, comparisons, result

router = APIRouter()
for part in (result, comparing, comparisons):
    router.include_router(part.router)
