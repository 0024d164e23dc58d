"""Queueing an event for every webhook that wants it."""

from collections.abc import Mapping
from typing import Literal
from uuid import uuid4

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy.orm import Session

from app.store import webhooks
from app.store.database import now
from app.store.models.integration import DeliveryRow

EventType = Literal[
    "job.succeeded",
    "job.failed",
    "job.cancelled",
    "batch.finished",
    "replan.succeeded",
    "replan.failed",
    "replan.overdue",
]


def announce(session: Session, event_type: EventType, data: BaseModel | Mapping[str, object]) -> None:
    """The event is sent if the caller's transaction commits, and only then."""
    if receivers := webhooks.subscribed(session, event_type):
        moment = now(session)
        body = to_json({"type": event_type, "timestamp": moment, "data": data}).decode()
        shared = {"body": body, "status": "pending", "created_at": moment, "next_attempt_at": moment}
        session.add_all(DeliveryRow(id=uuid4(), webhook_id=each, **shared) for each in receivers)
