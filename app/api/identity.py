"""Who is asking: a key's holder, a browser signed in with one or, before the first key, anyone here."""

import asyncio
import math
import time
from ipaddress import ip_address
from urllib.parse import urlsplit

from fastapi import HTTPException, Request

from app.api.access import READS, is_page
from app.services.keys import Caller, callers, digest
from app.services.sessions import signed_in
from app.store.database import Database

ANONYMOUS = Caller("anonymous", "admin")
FRESH_SECONDS = 1.0
SESSION_COOKIE = "headrace_session"
FIRST_KEY = "make one with `headrace keys create NAME --role admin`"


def is_loopback(host: str | None) -> bool:
    """No name is looked up: whoever owns one can point it here."""
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


class Keyring:
    """A copy of the keys and sessions that is at most a second old, so that checking one costs no query."""

    def __init__(self, database: Database, *, on_loopback: bool) -> None:
        self._database = database
        self._on_loopback = on_loopback
        self._callers: dict[str, Caller | None] = {}
        self._sessions: dict[str, Caller] = {}
        self._read_at = -math.inf
        self._changed_at = -math.inf
        self._reading: asyncio.Task[None] | None = None

    def changed(self) -> None:
        """The process that makes or revokes a key, or ends a session, heeds it at once."""
        self._changed_at = time.monotonic()

    async def identify(self, request: Request) -> Caller:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        key = digest(secret.strip()) if scheme.lower() == "bearer" else None
        session = _session(request) if key is None else None
        await self._knowing(key or session)
        if not self._callers:
            return self._local_caller(request)
        if key is not None:
            return self._holder(key)
        if session is None:
            raise _unauthorized("send an API key, as `Authorization: Bearer KEY`")
        if session not in self._sessions:
            raise _unauthorized("the session has ended; sign in again")
        return self._sessions[session]

    async def holder(self, secret: str) -> Caller:
        await self._knowing(key := digest(secret))
        return self._holder(key)

    def _holder(self, key: str) -> Caller:
        if (caller := self._callers.get(key)) is None:
            raise _unauthorized("the key is revoked" if key in self._callers else "the key is not known")
        return caller

    async def _knowing(self, given: str | None) -> None:
        asked_at = time.monotonic()
        await self._as_of(max(asked_at - FRESH_SECONDS, self._changed_at))
        if given is not None and given not in self._callers and given not in self._sessions:
            await self._as_of(asked_at)  # it may have been made just now, elsewhere

    def _local_caller(self, request: Request) -> Caller:
        if not self._on_loopback:
            raise _unauthorized(f"this address needs an API key, and there is none; {FIRST_KEY}")
        if (stranger := _not_local(request)) is not None:
            raise HTTPException(403, f"{stranger}, which needs an API key; {FIRST_KEY}")
        return ANONYMOUS

    async def _as_of(self, moment: float) -> None:
        """All who wait share one query, and its failure, so a flood of wrong keys takes one connection."""
        while self._read_at < moment:
            if self._reading is None or self._reading.done():
                self._reading = asyncio.create_task(self._read())
            await asyncio.shield(self._reading)

    async def _read(self) -> None:
        started = time.monotonic()
        self._callers, self._sessions = await asyncio.to_thread(
            lambda: (callers(self._database), signed_in(self._database))
        )
        self._read_at = started


def _session(request: Request) -> str | None:
    """A browser sends its cookie unasked, so it changes things only through pages, which check forms."""
    secret = request.cookies.get(SESSION_COOKIE)
    return digest(secret) if secret and (request.method in READS or is_page(request.scope["path"])) else None


def _not_local(request: Request) -> str | None:
    """A web page can reach loopback through the user's browser, and a proxy on behalf of anyone."""
    host = request.headers.get("host", "")
    try:
        name = urlsplit(f"//{host}").hostname
    except ValueError:
        name = None
    if not is_loopback(name):
        return "the Host header is not localhost or a loopback address"
    if request.headers.get("origin", f"http://{host}") != f"http://{host}":
        return "the Origin header names another site"
    if "forwarded" in request.headers or "x-forwarded-for" in request.headers:
        return "the request came through a proxy"
    return None


def _unauthorized(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
