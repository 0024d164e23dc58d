"""The routes of replans."""

from fastapi import APIRouter

router = APIRouter(prefix="/v1/replans", tags=["replans"])
