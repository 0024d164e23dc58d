"""Registering webhooks, and reading their logs."""

import base64
import json
import secrets
from uuid import UUID, uuid4

from sqlalchemy.orm import Session

from app.model.faults import Fault, InvalidInputError
from app.services.bodies import read_body
from app.services.errors import ConflictError, NotFoundError
from app.services.idempotency import Write
from app.services.paging import page_of, position
from app.services.settings import Settings
from app.services.views import Page
from app.services.webhooks.hosts import refusal
from app.services.webhooks.views import Delivery, DeliveryStatus, NewWebhook, Webhook, WebhookRequest
from app.store import webhooks
from app.store.database import Database, now
from app.store.models.integration import DeliveryRow, WebhookRow

MOST_WEBHOOKS = 100  # each may take a thread


def check_webhook(settings: Settings, document: object) -> Write[NewWebhook]:
    request = read_body(WebhookRequest, document)
    if why := refusal(request.url, settings):
        raise InvalidInputError([Fault(path="url", message=why)])

    def write(session: Session) -> NewWebhook:
        if webhooks.count(session) >= MOST_WEBHOOKS:
            raise ConflictError(f"the limit is {MOST_WEBHOOKS} webhooks; delete one first")
        secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        row = WebhookRow(id=uuid4(), secret=secret, created_at=now(session), **request.model_dump())
        session.add(row)
        return NewWebhook.model_validate(row, from_attributes=True)

    return write


def read_webhook(database: Database, webhook_id: UUID) -> Webhook:
    with database.read() as session:
        return Webhook.model_validate(_existing(session, webhook_id), from_attributes=True)


def list_webhooks(database: Database, cursor: str | None, limit: int) -> Page[Webhook]:
    with database.read() as session:
        rows = webhooks.newest(session, position(cursor), limit + 1)
    return page_of([(row.serial, Webhook.model_validate(row, from_attributes=True)) for row in rows], limit)


def delete_webhook(database: Database, webhook_id: UUID) -> None:
    with database.write() as session:
        session.delete(_existing(session, webhook_id, lock=True))


def list_deliveries(
    database: Database, webhook_id: UUID, status: DeliveryStatus | None, cursor: str | None, limit: int
) -> Page[Delivery]:
    with database.read() as session:
        _existing(session, webhook_id)
        rows = webhooks.deliveries(session, webhook_id, status, position(cursor), limit + 1)
    return page_of([(row.serial, _delivery(row)) for row in rows], limit)


def _delivery(row: DeliveryRow) -> Delivery:
    return Delivery.model_validate({**vars(row), "event": json.loads(row.body)})


def _existing(session: Session, webhook_id: UUID, *, lock: bool = False) -> WebhookRow:
    row = webhooks.find(session, webhook_id, lock=lock)
    if row is None:
        raise NotFoundError(f"there is no webhook {webhook_id}")
    return row
