"""A job's events as a server-sent stream. Between polls a client holds no thread and no connection."""

import json
import threading
import time
from collections.abc import AsyncIterator
from uuid import UUID

import anyio
from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from app.services.jobs import Event, read_events
from app.store.database import Database, DatabaseUnavailableError

MEDIA_TYPE = "text/event-stream"
HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
KEEP_ALIVE_SECONDS = 10.0
SHORTEST_POLL_SECONDS = 0.05
LONGEST_POLL_SECONDS = 1.0


def respond(database: Database, job_id: UUID, after: int, stopping: threading.Event) -> Response:
    # An unknown job fails here, before any header is sent.
    events, ended = read_events(database, job_id, after)
    if ended and not events:
        return Response(status_code=204)  # which tells a browser to stop reconnecting
    return StreamingResponse(
        _stream(database, job_id, after, stopping), headers=HEADERS, media_type=MEDIA_TYPE
    )


async def _stream(
    database: Database, job_id: UUID, after: int, stopping: threading.Event
) -> AsyncIterator[str]:
    last_event = last_write = time.monotonic()
    while not stopping.is_set():
        try:
            events, ended = await run_in_threadpool(read_events, database, job_id, after)
        except DatabaseUnavailableError:
            events, ended = [], False
        if events:
            yield "".join(map(_encode, events))
            after = events[-1].number
            last_event = last_write = time.monotonic()
        elif time.monotonic() - last_write >= KEEP_ALIVE_SECONDS:
            yield ": keep-alive\n\n"
            last_write = time.monotonic()
        if ended:
            return
        quiet = time.monotonic() - last_event
        await anyio.sleep(min(SHORTEST_POLL_SECONDS + quiet / 4, LONGEST_POLL_SECONDS))


def _encode(event: Event) -> str:
    return f"id: {event.number}\nevent: {event.kind}\ndata: {json.dumps(event.data)}\n\n"
