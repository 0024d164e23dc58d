"""Every request passes here first: who is asking, how often, with how much, and what it changes."""

import logging
from urllib.parse import quote

from fastapi import HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import READS, is_public
from app.api.bodies import limited, small
from app.api.identity import Keyring
from app.api.problems import refusal
from app.services import actions
from app.services.backend import Backend
from app.services.keys import Caller
from app.services.limits import LimitError, RateLimit
from app.store.database import DatabaseUnavailableError

log = logging.getLogger(__name__)


class Gate:
    def __init__(self, app: ASGIApp, backend: Backend, keyring: Keyring, rate: RateLimit) -> None:
        self._app = app
        self._backend = backend
        self._keyring = keyring
        self._rate = rate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request, serial = Request(scope), None
        try:
            if is_public(scope["path"]):
                receive = small(receive)
            else:
                request.state.caller = caller = await self._keyring.identify(request)
                self._rate.count(caller.key_id)
                receive = limited(request, receive, self._backend.settings)
                if request.method not in READS:
                    serial = await self._begin(request, caller)
        except (HTTPException, LimitError, DatabaseUnavailableError) as error:
            await refusal(request, error)(scope, receive, send)
            return
        if serial is None:
            await self._app(scope, receive, send)
        else:
            await self._recorded(serial, scope, receive, send)

    async def _begin(self, request: Request, caller: Caller) -> int:
        path = quote(request.scope["path"], errors="replace")
        address = request.client.host if request.client else None
        return await run_in_threadpool(
            actions.begin, self._backend.database, caller, address, request.method, path
        )

    async def _recorded(self, serial: int, scope: Scope, receive: Receive, send: Send) -> None:
        async def end(status: int, location: str | None = None) -> None:
            try:
                await run_in_threadpool(actions.end, self._backend.database, serial, status, location)
            except DatabaseUnavailableError:  # what was done is done, and the caller must hear of it
                log.warning("the answer %d to action %d is not in the record", status, serial)

        async def recording(message: Message) -> None:
            if message["type"] == "http.response.start":
                await end(message["status"], Headers(raw=message["headers"]).get("location"))
            await send(message)

        try:
            await self._app(scope, receive, recording)
        except Exception:
            await end(500)
            raise
