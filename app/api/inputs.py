"""What routes take from a request."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from anyio import to_thread
from fastapi import Depends, HTTPException, Query, Request
from starlette.requests import ClientDisconnect

from app.api.bodies import decompressed
from app.formats.document import decode_document
from app.services.backend import Backend

Answer = TypeVar("Answer")


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


Service = Annotated[Backend, Depends(_backend)]
Cursor = Annotated[str | None, Query(description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=500, description="The most items to return.")]
DEFAULT_LIMIT = 50


async def with_document(request: Request, use: Callable[[object], Answer]) -> Answer:
    """Decodes the body and uses it, off the event loop."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "application/json":
        raise HTTPException(415, "send the body with Content-Type: application/json")
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise HTTPException(415, "send the body as it is, or compressed by gzip", {"Accept-Encoding": "gzip"})
    try:
        body = await request.body()
    except ClientDisconnect:
        raise HTTPException(400, "the body was cut short") from None
    settings = request.app.state.backend.settings

    def decode_and_use() -> Answer:
        text = decompressed(body, settings) if encoding == "gzip" else body
        return use(decode_document(text, "json", allow_nan=True))

    return await off_the_loop(request, decode_and_use)


async def off_the_loop(request: Request, work: Callable[[], Answer]) -> Answer:
    """Long work has threads of its own, so that status reads do not wait for it."""
    return await to_thread.run_sync(work, limiter=request.app.state.validation_threads)
