"""Where a page was asked for, an error is a page too. The API's routes keep their problem documents."""

import json
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import READS, SIGN_IN, is_page
from app.api.problems import MEDIA_TYPE
from app.reports.wording import sentence
from app.web.rendering import redirect, render
from app.web.signing import SIGN_OUT

TITLES = {
    403: "That is not allowed",
    404: "That was not found",
    409: "That cannot be done just now",
    413: "That is too large",
    422: "That could not be used",
    429: "The service is busy",
    500: "Something went wrong",
    503: "The service is unavailable",
}
KEPT_HEADERS = ("allow", "connection", "retry-after")


class ErrorPages:
    """It rewrites answers, so that each error is given its status and its words in one place."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not is_page(scope["path"]):
            await self._app(scope, receive, send)
            return
        held: Headers | None = None

        async def rewriting(message: Message) -> None:
            nonlocal held
            if held is not None:
                await error_page(Request(scope), json.loads(message["body"]), held)(scope, receive, send)
            elif (headers := Headers(raw=message.get("headers", []))).get("content-type") == MEDIA_TYPE:
                held = headers
            else:
                await send(message)

        await self._app(scope, receive, rewriting)


def error_page(request: Request, problem: Mapping[str, Any], headers: Mapping[str, str]) -> Response:
    status = problem["status"]
    if status == 401:
        return _to_sign_in(request)
    response = render(
        request,
        "error.html",
        status,
        code=status,
        title=TITLES.get(status, "That did not work"),
        detail=sentence(problem["detail"]),
        faults=problem.get("errors") or [],
    )
    response.headers.update({name: headers[name] for name in KEPT_HEADERS if name in headers})
    return response


def _to_sign_in(request: Request) -> Response:
    """It leads back to the page that was wanted or, for a form, to the page that the form was on."""
    if request.method in READS:
        query = request.scope["query_string"].decode("latin-1")
        asked = {"next": quote(request.scope["path"], errors="replace") + (f"?{query}" if query else "")}
    elif request.scope["path"] == SIGN_OUT:
        asked = {"next": "/"}
    else:
        asked = {
            "next": re.sub(r"^https?://[^/]*", "", request.headers.get("referer", "/")),
            "unsaved": "true",
        }
    return redirect(SIGN_IN if asked == {"next": "/"} else f"{SIGN_IN}?{urlencode(asked)}")
