"""Signing in with a key, and out again."""

import re

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.access import READER, SIGN_IN
from app.api.identity import SESSION_COOKIE
from app.api.inputs import Service
from app.reports.wording import sentence
from app.services import actions, sessions
from app.services.keys import Caller
from app.web.cookies import drop_cookie, set_cookie
from app.web.rendering import redirect, render
from app.web.routing import page_router

SIGN_OUT = "/sign-out"
# A browser takes `//host` and `/\host` for another site, and skips tabs and line breaks.
OWN_ADDRESS = re.compile(r"/(?![/\\])[!-~]*")

router = page_router()


@router.get(SIGN_IN)
async def sign_in_page(request: Request, next: str = "/") -> Response:
    try:
        await request.app.state.keyring.identify(request)
    except HTTPException:
        return render(request, "sign_in.html", next=_own(next), fault="")
    return redirect(_own(next))


@router.post(SIGN_IN)
async def sign_in(request: Request, service: Service) -> Response:
    form = await request.form()
    wanted = _own(str(form.get("next", "")))
    try:
        caller = await request.app.state.keyring.holder(str(form.get("key", "")).strip())
    except HTTPException as error:
        return render(request, "sign_in.html", 422, next=wanted, fault=sentence(error.detail))
    request.app.state.rate_limit.count(caller.key_id)
    response, address = redirect(wanted), request.client.host if request.client else None

    def recorded() -> None:
        serial = actions.begin(service.database, caller, address, "POST", SIGN_IN)
        set_cookie(response, SESSION_COOKIE, begin_session(request, caller), sessions.LIFE)
        actions.end(service.database, serial, response.status_code, None)

    await run_in_threadpool(recorded)
    return response


@router.post(SIGN_OUT, openapi_extra=READER)
def sign_out(request: Request) -> Response:
    response = redirect(SIGN_IN, "You are signed out.")
    _end_session(request)
    drop_cookie(response, SESSION_COOKIE)
    return response


def begin_session(request: Request, caller: Caller) -> str:
    """In place of any that the browser has. Gives the secret for its cookie."""
    assert caller.key_id is not None
    _end_session(request)
    return sessions.begin(request.app.state.backend.database, caller.key_id)


def _end_session(request: Request) -> None:
    if secret := request.cookies.get(SESSION_COOKIE):
        sessions.end(request.app.state.backend.database, secret)
        request.app.state.keyring.changed()


def _own(address: str) -> str:
    return address if OWN_ADDRESS.fullmatch(address) else "/"
