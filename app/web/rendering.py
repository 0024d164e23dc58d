"""Makes the answer to a request for a page."""

import secrets
from datetime import timedelta
from importlib.metadata import version
from urllib.parse import quote, unquote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup

from app.model.checks.wording import printable
from app.reports.templating import environment
from app.services.keys import Caller
from app.web.cookies import drop_cookie, set_cookie
from app.web.forgery import TOKEN_FIELD, VISITOR_COOKIE, browser_secret, token_for
from app.web.forms import ONCE_FIELD
from app.web.statics import static

FLASH_COOKIE = "headrace_message"
LONGEST_FLASH = 250
HIDDEN = Markup('<input type="hidden" name="{}" value="{}">')

templates = environment("app.web", static=static, version=version("headrace"))


def render(request: Request, template: str, /, status: int = 200, **values: object) -> Response:
    who: Caller | None = getattr(request.state, "caller", None)
    known = browser_secret(request)
    secret = known or secrets.token_urlsafe(32)
    flash = unquote(request.cookies.get(FLASH_COOKIE, ""))
    page = templates.get_template(template).render(
        request=request,
        who=who,
        may=lambda role: who is not None and who.may(role),
        flash=flash,
        form_token=HIDDEN.format(TOKEN_FIELD, token_for(secret))
        + HIDDEN.format(ONCE_FIELD, secrets.token_hex()),
        **values,
    )
    response = HTMLResponse(page.encode(errors="replace"), status, {"Cache-Control": "no-store"})
    if not known:
        set_cookie(response, VISITOR_COOKIE, secret)
    if flash:
        drop_cookie(response, FLASH_COOKIE)
    return response


def redirect(address: str, message: str = "") -> Response:
    """The next page that is shown opens with the message."""
    response = RedirectResponse(address, 303)
    if message:
        text = quote(printable(message, LONGEST_FLASH), safe="")
        set_cookie(response, FLASH_COOKIE, text, timedelta(minutes=1))
    return response
