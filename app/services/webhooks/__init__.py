"""Webhooks: events that are queued with what they tell of, and sent until their receiver takes them."""

from app.services.webhooks.events import EventType, announce

__all__ = ["EventType", "announce"]
