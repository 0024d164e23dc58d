"""Tells the browser what a page may load, who may embed it, and where its cookies may go."""

import base64
import hashlib

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import is_page

# Plotly adds an empty style element and fills it from its script. This allows that element and no other.
EMPTY = f"'sha256-{base64.b64encode(hashlib.sha256(b'').digest()).decode()}'"
POLICY = (
    f"default-src 'self'; style-src 'self' {EMPTY}; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
EVERYWHERE = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY"}
ON_PAGES = EVERYWHERE | {
    "Content-Security-Policy": POLICY,
    "Referrer-Policy": "same-origin",
}


class SecurityHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def adding(message: Message) -> None:
            if message["type"] == "http.response.start":
                secure(scope, MutableHeaders(scope=message))
            await send(message)

        await self._app(scope, receive, adding)


def secure(scope: Scope, headers: MutableHeaders) -> None:
    for name, value in (ON_PAGES if is_page(scope["path"]) else EVERYWHERE).items():
        headers.setdefault(name, value)
    if (cookies := headers.getlist("set-cookie")) and _is_https(scope):
        del headers["set-cookie"]
        for cookie in cookies:
            headers.append("set-cookie", f"{cookie}; Secure")


def _is_https(scope: Scope) -> bool:
    """A proxy may have ended TLS. Anyone's word for that will do, as it only makes a cookie stricter."""
    asked = Headers(scope=scope)
    said = (scope["scheme"], asked.get("x-forwarded-proto", ""), asked.get("origin", ""))
    return any(each.startswith("https") for each in said)
