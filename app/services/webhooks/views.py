"""Webhooks and their deliveries, as clients send and see them."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from app.model.base import Input
from app.model.output import Output
from app.services.views import Record
from app.services.webhooks.events import EventType

DeliveryStatus = Literal["pending", "delivered", "abandoned"]


class WebhookRequest(Input):
    url: str = Field(strict=True, max_length=2000, pattern=r"^[!-~]+$")
    """On a host that the operator has allowed."""
    events: list[EventType] = Field(min_length=1, max_length=50)


class Webhook(Record):
    url: str
    events: list[EventType]


class NewWebhook(Webhook):
    secret: str
    """What the receiver checks signatures with. No other route gives it."""


class DeliveryAttempt(Output):
    at: datetime
    seconds: float
    status_code: int | None
    """Null if the receiver gave no answer."""
    error: str | None
    """Null if the receiver took the event."""


class Delivery(Record):
    """One event on its way to one receiver. Its `id` is sent as `webhook-id`."""

    event: dict[str, Any]
    status: DeliveryStatus
    attempts: list[DeliveryAttempt]
    next_attempt_at: datetime | None
