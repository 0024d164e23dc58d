"""Keys, and the record of who did what."""

from collections.abc import Mapping
from uuid import UUID

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.api.access import Who
from app.api.identity import SESSION_COOKIE
from app.api.inputs import DEFAULT_LIMIT, Cursor, Service
from app.model.faults import InvalidInputError
from app.services import actions, keys, sessions
from app.services.keys import Caller
from app.web.cookies import set_cookie
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.routing import page_router
from app.web.signing import begin_session

FAULTS = {"name": "Give a name of one line and at most 200 characters.", "role": "Choose a role."}

router = page_router("/keys")


@router.get("")
def keys_page(request: Request, cursor: Cursor = None) -> Response:
    return _show(request, {}, {}, cursor)


@router.post("")
def make_key(request: Request, form: Posted, caller: Who) -> Response:
    """The first key closes the service, so it is an admin's, and its maker is signed in with it."""
    is_first, secret = caller.key_id is None, keys.new_secret()
    try:
        wanted = keys.read_request(
            {"name": form.text("name"), "role": "admin" if is_first else form.text("role")}
        )
    except InvalidInputError as error:
        return _show(request, form.values, {fault.path: FAULTS[fault.path] for fault in error.faults})
    made: list[keys.Key] = []

    def add(session: Session) -> keys.Key:
        made.append(keys.add_key(session, wanted, secret))
        return made[0]  # which is kept for a repeat, and so must not hold the secret

    form.once(lambda: add)
    if not made:
        return redirect(
            "/keys", "That key was made already, and cannot be shown again. If it is lost, revoke it."
        )
    request.app.state.keyring.changed()
    if is_first:
        request.state.caller = Caller(made[0].name, made[0].role, made[0].id)
        request.cookies[SESSION_COOKIE] = begin_session(request, request.state.caller)
    response = render(request, "keys/made.html", key=made[0], secret=secret, is_first=is_first)
    if is_first:
        set_cookie(response, SESSION_COOKIE, request.cookies[SESSION_COOKIE], sessions.LIFE)
    return response


@router.post("/{id}/revoke")
def revoke_from_page(id: UUID, request: Request, service: Service) -> Response:
    key = keys.revoke_key(service.database, id)
    request.app.state.keyring.changed()
    return redirect("/keys", f"The key of {key.name} is revoked.")


@router.get("/activity")
def activity_page(
    request: Request, service: Service, key: UUID | None = None, cursor: Cursor = None
) -> Response:
    page = actions.list_actions(service.database, key, cursor, DEFAULT_LIMIT)
    return render(request, "keys/activity.html", page=page, key=key and keys.read_key(service.database, key))


def _show(
    request: Request, entries: Mapping[str, str], faults: Mapping[str, str], cursor: str | None = None
) -> Response:
    page = keys.list_keys(request.app.state.backend.database, cursor, DEFAULT_LIMIT)
    return render(
        request, "keys/list.html", 422 if faults else 200, page=page, entries=entries, faults=faults
    )
