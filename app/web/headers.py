"""Tells the browser what a page may load, and who may embed it."""

import base64
import hashlib

from starlette.datastructures import MutableHeaders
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
                headers = MutableHeaders(scope=message)
                for name, value in (ON_PAGES if is_page(scope["path"]) else EVERYWHERE).items():
                    headers.setdefault(name, value)
            await send(message)

        await self._app(scope, receive, adding)
