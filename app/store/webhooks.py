"""Queries on webhooks and their deliveries. Whoever changes a delivery locks its webhook first."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from sqlalchemy import delete, func, or_, select
from sqlalchemy.orm import Session

from app.store.models.integration import DeliveryRow, WebhookRow


def find(session: Session, webhook_id: UUID, *, lock: bool = False) -> WebhookRow | None:
    """The lock is the weaker kind, which does not hold up a transaction that queues an event."""
    query = select(WebhookRow).where(WebhookRow.id == webhook_id)
    return session.scalar(query.with_for_update(key_share=True) if lock else query)


def count(session: Session) -> int:
    return session.execute(select(func.count()).select_from(WebhookRow)).scalar_one()


def newest(session: Session, before: int, limit: int) -> Sequence[WebhookRow]:
    query = select(WebhookRow).where(WebhookRow.serial < before).order_by(WebhookRow.serial.desc())
    return session.scalars(query.limit(limit)).all()


def subscribed(session: Session, event_type: str) -> list[UUID]:
    """Keeps them until the transaction ends, or deleting one could fail the commit of a result."""
    query = select(WebhookRow.id, WebhookRow.events).with_for_update(read=True, key_share=True)
    return [webhook_id for webhook_id, events in session.execute(query) if event_type in events]


def waiting(session: Session, moment: datetime) -> Sequence[UUID]:
    """Those that have something due, and no sender."""
    due = select(DeliveryRow).where(
        DeliveryRow.webhook_id == WebhookRow.id, DeliveryRow.next_attempt_at <= moment
    )
    free = or_(WebhookRow.lease_ends_at.is_(None), WebhookRow.lease_ends_at < moment)
    return session.scalars(select(WebhookRow.id).where(free, due.exists())).all()


def next_due(session: Session, webhook_id: UUID, moment: datetime) -> DeliveryRow | None:
    query = select(DeliveryRow).where(
        DeliveryRow.webhook_id == webhook_id, DeliveryRow.next_attempt_at <= moment
    )
    return session.scalar(query.order_by(DeliveryRow.next_attempt_at).limit(1))


def delivery(session: Session, delivery_id: UUID) -> DeliveryRow:
    return session.scalars(select(DeliveryRow).where(DeliveryRow.id == delivery_id)).one()


def deliveries(
    session: Session, webhook_id: UUID, status: str | None, before: int, limit: int
) -> Sequence[DeliveryRow]:
    query = select(DeliveryRow).where(DeliveryRow.webhook_id == webhook_id, DeliveryRow.serial < before)
    if status is not None:
        query = query.where(DeliveryRow.status == status)
    return session.scalars(query.order_by(DeliveryRow.serial.desc()).limit(limit)).all()


def forget_ended(session: Session, before: datetime) -> None:
    old = select(DeliveryRow.serial).where(DeliveryRow.status != "pending", DeliveryRow.created_at < before)
    session.execute(delete(DeliveryRow).where(DeliveryRow.serial.in_(old.with_for_update(skip_locked=True))))
