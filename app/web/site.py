"""The API with the pages added."""

import json

from fastapi import FastAPI, Request, Response

from app.api.access import is_page
from app.api.application import create_app
from app.api.problems import unexpected
from app.services.backend import Backend
from app.web import home, keys, results, signing, statics
from app.web.cases import routes as cases
from app.web.errors import ErrorPages, error_page
from app.web.headers import SecurityHeaders, secure
from app.web.jobs import finding, running, watching
from app.web.replans import routes as replans

ROUTERS = (
    statics.router,
    signing.router,
    home.router,
    keys.router,
    finding.router,
    running.router,
    watching.router,
    results.router,
    cases.router,
    replans.router,
)


def create_site(backend: Backend, *, on_loopback: bool = False) -> FastAPI:
    app = create_app(backend, on_loopback=on_loopback)
    for router in ROUTERS:
        app.include_router(router)
    app.add_middleware(ErrorPages)
    app.add_middleware(SecurityHeaders)
    app.exception_handler(Exception)(_unexpected)
    return app


def _unexpected(request: Request, error: Exception) -> Response:
    """This answer is made outside every middleware."""
    answer = unexpected(request, error)
    if is_page(request.scope["path"]):
        answer = error_page(request, json.loads(bytes(answer.body)), answer.headers)
    secure(request.scope, answer.headers)
    return answer
