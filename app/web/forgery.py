"""Keeps other sites from posting forms through a user's browser, by two checks that each would do."""

import hmac
from collections.abc import AsyncIterator

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from app.api.access import READS
from app.api.bodies import MEGABYTE
from app.api.identity import SESSION_COOKIE

TOKEN_FIELD = "form_token"
VISITOR_COOKIE = "headrace_visitor"
"""Stands in for a session before sign-in, and while the service is open."""
MOST_FIELDS = 50_000
MOST_FILES = 1000


def browser_secret(request: Request) -> str | None:
    return request.cookies.get(SESSION_COOKIE) or request.cookies.get(VISITOR_COOKIE)


def token_for(secret: str) -> str:
    """Only a page that was sent to the cookie's holder has it, and it does not give the cookie away."""
    return hmac.new(secret.encode(), b"form", "sha256").hexdigest()


async def check_form(request: Request) -> AsyncIterator[None]:
    if request.method in READS:
        yield
        return
    if not _is_from_here(request):
        raise HTTPException(403, "the form was sent from another site, so nothing was done")
    largest = request.app.state.backend.settings.max_body_mb * MEGABYTE
    try:
        form = await request.form(max_files=MOST_FILES, max_fields=MOST_FIELDS, max_part_size=largest)
    except ClientDisconnect:
        raise HTTPException(400, "the form was cut short") from None
    try:
        secret, given = browser_secret(request), str(form.get(TOKEN_FIELD, ""))
        if not secret or not given.isascii() or not hmac.compare_digest(given, token_for(secret)):
            raise HTTPException(
                403, "the form is out of date, so nothing was done; reload its page and try again"
            )
        yield
    finally:
        await form.close()


def _is_from_here(request: Request) -> bool:
    """Browsers send `Sec-Fetch-Site` only over HTTPS and to loopback. It holds behind any proxy."""
    headers = request.headers
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] in ("same-origin", "none")
    if "origin" in headers:
        return headers["origin"].partition("://")[2] in (headers.get("host"), headers.get("x-forwarded-host"))
    return True
