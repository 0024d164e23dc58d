"""The routes of webhooks."""

from functools import partial
from uuid import UUID

from fastapi import APIRouter, Response

from app.api.creation import Creating
from app.api.inputs import DEFAULT_LIMIT, Cursor, Limit, Service
from app.api.openapi import located, problems, takes
from app.services.views import Page
from app.services.webhooks import receivers
from app.services.webhooks.views import Delivery, DeliveryStatus, NewWebhook, Webhook, WebhookRequest

router = APIRouter(prefix="/v1/webhooks", tags=["webhooks"])


@router.post(
    "",
    status_code=201,
    response_model=NewWebhook,
    responses=located(201) | problems(409, 415, 422),
    openapi_extra=takes(WebhookRequest),
)
async def create_webhook(creation: Creating, service: Service) -> Response:
    """From now on these events are posted to the address, signed with the secret in the answer."""
    return await creation.from_body(partial(receivers.check_webhook, service.settings), "read_webhook")


@router.get("", responses=problems(422))
def list_webhooks(service: Service, cursor: Cursor = None, limit: Limit = DEFAULT_LIMIT) -> Page[Webhook]:
    """Newest first."""
    return receivers.list_webhooks(service.database, cursor, limit)


@router.get("/{id}", responses=problems(404))
def read_webhook(id: UUID, service: Service) -> Webhook:
    return receivers.read_webhook(service.database, id)


@router.delete("/{id}", status_code=204, responses=problems(404))
def delete_webhook(id: UUID, service: Service) -> None:
    """Its log goes with it, and so do the events that it has not yet been sent."""
    receivers.delete_webhook(service.database, id)


@router.get("/{id}/deliveries", responses=problems(404, 422))
def list_deliveries(
    id: UUID,
    service: Service,
    status: DeliveryStatus | None = None,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[Delivery]:
    """Each event with its attempts, newest first."""
    return receivers.list_deliveries(service.database, id, status, cursor, limit)
