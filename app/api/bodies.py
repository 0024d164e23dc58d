"""Keeps a body within its limit, both as it arrives and as it is decompressed."""

import gzip
import io
import zlib
from collections.abc import Callable

from fastapi import HTTPException, Request
from starlette.types import Message, Receive

from app.services.settings import Settings

MEGABYTE = 2**20
KEYLESS_BYTES = 16_384


def limited(request: Request, receive: Receive, settings: Settings) -> Receive:
    """A body that declares its length is refused before any of it is read."""
    _check(int(request.headers.get("content-length", 0)), settings)
    return _counted(receive, lambda size: _check(size, settings))


def small(receive: Receive) -> Receive:
    """For a request that needs no key, and so may come from anyone."""

    def check(size: int) -> None:
        if size > KEYLESS_BYTES:
            raise HTTPException(413, f"without a key, a body may have {KEYLESS_BYTES:,} bytes")

    return _counted(receive, check)


def _counted(receive: Receive, check: Callable[[int], None]) -> Receive:
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        check(received)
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
