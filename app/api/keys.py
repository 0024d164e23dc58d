"""The routes of keys, and of the record of who did what."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service, with_document
from app.api.openapi import located, problems, takes
from app.services import actions, keys
from app.services.actions import Action
from app.services.keys import Key, KeyRequest, NewKey
from app.services.views import Page

router = APIRouter(prefix="/v1", tags=["access"])


@router.post(
    "/keys", status_code=201, responses=located(201) | problems(415, 422), openapi_extra=takes(KeyRequest)
)
async def create_key(request: Request, response: Response, service: Service) -> NewKey:
    """The first key closes the service to all who have none, so give it the role `admin`."""
    key = await with_document(
        request, lambda body: keys.create_key(service.database, keys.read_request(body))
    )
    request.app.state.keyring.changed()
    response.headers["Location"] = request.url_for("read_key", id=key.id).path
    response.headers["Cache-Control"] = "no-store"
    return key


@router.get("/keys", responses=problems(422))
def list_keys(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Key]:
    """Newest first, revoked ones too."""
    return keys.list_keys(service.database, cursor, limit)


@router.get("/keys/{id}", responses=problems(404))
def read_key(id: UUID, service: Service) -> Key:
    return keys.read_key(service.database, id)


@router.post("/keys/{id}/revoke", responses=problems(404))
def revoke_key(id: UUID, request: Request, service: Service) -> Key:
    """For good. Every API process refuses the key within a second. Safe to repeat."""
    key = keys.revoke_key(service.database, id)
    request.app.state.keyring.changed()
    return key


@router.get("/actions", responses=problems(422))
def list_actions(
    service: Service,
    key_id: Annotated[UUID | None, Query(description="Only what this key did.")] = None,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[Action]:
    """Who did what, newest first: every request that is not a read, also those that were refused a role."""
    return actions.list_actions(service.database, key_id, cursor, limit)
