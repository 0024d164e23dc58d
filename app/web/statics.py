"""Styles, scripts and pictures. An address holds its file's digest, so a browser keeps the file for good."""

import gzip
import hashlib
from dataclasses import dataclass
from functools import cache, cached_property

from fastapi import HTTPException, Request, Response

from app.api.access import STATIC_FOLDER
from app.reports.assets import asset, shared_files, static_files
from app.web.routing import page_router

MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

router = page_router()


@dataclass(frozen=True)
class _File:
    content: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:12]

    @cached_property
    def compressed(self) -> bytes:
        return gzip.compress(self.content, 4)


@cache
def _files() -> dict[str, _File]:
    own = {name: _File(file.read_bytes()) for name, file in static_files("app.web").items()}
    return {name: _File(asset(name)) for name in shared_files()} | own


def static(name: str) -> str:
    return f"{STATIC_FOLDER}{name}?v={_files()[name].digest}"


@router.get(STATIC_FOLDER + "{name}")
def static_file(name: str, request: Request, v: str = "") -> Response:
    file, media_type = _files().get(name), MEDIA_TYPES.get(name.rpartition(".")[2])
    if file is None or media_type is None:
        raise HTTPException(404)
    kept = "public, max-age=31536000, immutable" if v == file.digest else "no-cache"
    headers = {"Cache-Control": kept, "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(file.compressed, 200, headers | {"Content-Encoding": "gzip"}, media_type)
    return Response(file.content, 200, headers, media_type)
