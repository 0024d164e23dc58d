"""Which role each route needs. A new route is covered without asking."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request

from app.services.keys import Caller, Role

ROLE = "x-role"
ADMIN: dict[str, Any] = {ROLE: "admin"}
"""As a route's `openapi_extra`, it keeps the route for admins."""
READER: dict[str, Any] = {ROLE: "read"}
"""Likewise, it opens a POST that changes nothing to every role."""
ADMIN_PATHS = ("/v1/keys", "/v1/actions", "/v1/webhooks", "/keys")
READS = ("GET", "HEAD")
# The page and its schema are the same in every installation, and a browser cannot send a key to fetch them.
PUBLIC_PATHS = ("/healthz", "/readyz", "/docs", "/openapi.json")
DOCS_FOLDER = "/static-offline-docs/"
STATIC_FOLDER = "/static/"
SIGN_IN = "/sign-in"


def is_public(path: str) -> bool:
    return path in PUBLIC_PATHS or path == SIGN_IN or path.startswith((DOCS_FOLDER, STATIC_FOLDER))


def is_page(path: str) -> bool:
    """Every address that is not the API's belongs to the web application."""
    return not (path in (*PUBLIC_PATHS, "/metrics", "/v1") or path.startswith(("/v1/", DOCS_FOLDER)))


def needed_role(method: str, path: str, operation: Mapping[str, Any]) -> Role:
    if path.startswith(ADMIN_PATHS) or operation.get(ROLE) == "admin":
        return "admin"
    return "read" if method in READS or operation.get(ROLE) == "read" else "submit"


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller  # from the gate
    return caller


Who = Annotated[Caller, Depends(_caller)]


async def authorize(request: Request) -> None:
    """A dependency of the whole application, as the gate comes before the route is known."""
    path = request.scope["path"]
    if is_public(path):
        return
    caller = await _caller(request)
    needed = needed_role(request.method, path, request.scope["route"].openapi_extra or {})
    if not caller.may(needed):
        raise HTTPException(403, f"this needs the role {needed}, and the key has the role {caller.role}")
