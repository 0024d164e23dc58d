"""Every error leaves as an RFC 9457 problem document."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.formats.imported import PlacedFault
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.output import Output
from app.services.errors import ConflictError, NotFoundError
from app.services.limits import LimitError
from app.services.views import JobError, Status
from app.store.database import DatabaseUnavailableError

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
# Python 3.13 renamed these, and a title must not depend on the interpreter.
TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}


class Problem(Output):
    """An error, as RFC 9457 describes it."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[PlacedFault | Fault] | None = None
    """With 422: every fault in the request. One in a workbook has its sheet and cell."""
    job_status: Status | None = None
    """With 409."""
    error: JobError | None = None
    """With 409: why the job has no result, if it ended with an error."""


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **members: Any) -> Response:
    title = TITLES.get(status, HTTPStatus(status).phrase)
    body = {"type": "about:blank", "title": title, "status": status, "detail": detail, **members}
    # json.dumps escapes even text that is no valid Unicode, which a fault may quote from the request.
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    app.exception_handler(InvalidInputError)(_invalid_input)
    app.exception_handler(RequestValidationError)(_invalid_parameters)
    app.exception_handler(NotFoundError)(_not_found)
    app.exception_handler(ConflictError)(_conflict)
    for kind in (HTTPException, LimitError, DatabaseUnavailableError):
        app.exception_handler(kind)(refusal)
    app.exception_handler(Exception)(unexpected)


def refusal(request: Request, error: HTTPException | LimitError | DatabaseUnavailableError) -> Response:
    """For the errors that the gate raises too, where no handler would catch them."""
    if isinstance(error, LimitError):
        return problem(429, str(error), {"Retry-After": str(error.retry_seconds)})
    if isinstance(error, DatabaseUnavailableError):
        return _unavailable(request, error)
    return _http_error(request, error)


def _invalid_input(request: Request, error: InvalidInputError) -> Response:
    detail = f"the request has {counted(len(error.faults), 'fault')}, and nothing was stored"
    return problem(422, detail, errors=[fault.model_dump() for fault in error.faults])


def _invalid_parameters(request: Request, error: RequestValidationError) -> Response:
    if any(detail["loc"][0] == "path" for detail in error.errors()):  # a malformed id names nothing
        return _http_error(request, HTTPException(404))
    faults = [Fault(path=field_path(*detail["loc"][1:]), message=detail["msg"]) for detail in error.errors()]
    return _invalid_input(request, InvalidInputError(faults))


def _not_found(request: Request, error: NotFoundError) -> Response:
    return problem(404, str(error))


def _conflict(request: Request, error: ConflictError) -> Response:
    failure = None if error.failure is None else error.failure.model_dump(mode="json")
    return problem(409, str(error), job_status=error.job_status, error=failure)


def _unavailable(request: Request, error: DatabaseUnavailableError) -> Response:
    log.warning("the database is unavailable: %s", error)
    return problem(503, "the database is unavailable; try again shortly", {"Retry-After": "2"})


def _http_error(request: Request, error: HTTPException) -> Response:
    if error.status_code == 404:
        return problem(404, f"there is nothing at {request.scope['path']}")
    if error.status_code == 405:
        allowed = ", ".join(_allowed_methods(request))
        return problem(405, f"{request.method} is not allowed here; use {allowed}", {"Allow": allowed})
    return problem(error.status_code, error.detail, error.headers)


def _allowed_methods(request: Request) -> list[str]:
    """Of all the routes at this path. The router names only those of the first."""
    return [
        method
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE")
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    ]


def unexpected(request: Request, error: Exception) -> Response:
    # The server logs the traceback and then drops the connection, which the client should not try to reuse.
    return problem(
        500, "the service met an error of its own; its log has the details", {"Connection": "close"}
    )
