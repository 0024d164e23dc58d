"""Keeps a body within its limit, both as it arrives and as it is decompressed."""

import gzip
import io
import zlib

from fastapi import HTTPException, Request
from starlette.types import Message, Receive

from app.services.settings import Settings

MEGABYTE = 2**20


def limited(request: Request, receive: Receive, settings: Settings) -> Receive:
    """A body that declares its length is refused before any of it is read."""
    _check(int(request.headers.get("content-length", 0)), settings)
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        _check(received, settings)
        return message

    return counting


def decompressed(body: bytes, settings: Settings) -> bytes:
    parts, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(body)) as file:
            while part := file.read(MEGABYTE):
                size += len(part)
                _check(size, settings, "the decompressed body")
                parts.append(part)
    except (OSError, EOFError, zlib.error):
        raise HTTPException(400, "the body is declared as gzip, but is damaged or not compressed") from None
    return b"".join(parts)


def _check(size: int, settings: Settings, what: str = "the body") -> None:
    if size > settings.max_body_mb * MEGABYTE:
        raise HTTPException(
            413, f"{what} is over the limit of {settings.max_body_mb:,} MB (HEADRACE_MAX_BODY_MB)"
        )
