"""Works off what is due for one receiver. A lease keeps the senders of other processes away meanwhile."""

import logging
from datetime import timedelta
from uuid import UUID, uuid4

from app.services.settings import Settings
from app.services.webhooks.posting import Message, post
from app.services.webhooks.views import DeliveryAttempt
from app.store import webhooks
from app.store.database import Database, now

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=45)  # well beyond the time that one attempt may take
MOST_ATTEMPTS = 80
LONGEST_PAUSE = 720  # in first pauses: by default an hour, and so three days in all


def pause_after(attempts: int, settings: Settings) -> timedelta:
    return timedelta(seconds=settings.webhook_retry_seconds * min(2 ** (attempts - 1), LONGEST_PAUSE))


class Sender:
    def __init__(self, database: Database, settings: Settings, webhook_id: UUID) -> None:
        self._database, self._settings, self._webhook_id = database, settings, webhook_id
        self._id = uuid4()

    def run(self) -> None:
        while message := self.take():
            self.record(message, post(message, self._settings))

    def take(self) -> Message | None:
        """The next that is due, unless another sender has the receiver. With none, it lets go."""
        with self._database.write() as session:
            webhook = webhooks.find(session, self._webhook_id, lock=True)
            moment = now(session)
            if webhook is None:
                return None
            if webhook.sender != self._id and webhook.lease_ends_at and webhook.lease_ends_at >= moment:
                return None
            delivery = webhooks.next_due(session, webhook.id, moment)
            if delivery is None:
                webhook.sender = webhook.lease_ends_at = None
                return None
            webhook.sender, webhook.lease_ends_at = self._id, moment + LEASE
            return Message(delivery.id, webhook.url, delivery.body, webhook.secret)

    def record(self, message: Message, attempt: DeliveryAttempt) -> None:
        """A sender that has lost its lease changes nothing."""
        with self._database.write() as session:
            webhook = webhooks.find(session, self._webhook_id, lock=True)
            if webhook is None or webhook.sender != self._id:
                return
            delivery = webhooks.delivery(session, message.id)
            delivery.attempts = [*delivery.attempts, attempt.model_dump(mode="json")]
            delivery.next_attempt_at = None
            if attempt.error is None:
                delivery.status = "delivered"
            elif len(delivery.attempts) < MOST_ATTEMPTS:
                delivery.next_attempt_at = now(session) + pause_after(len(delivery.attempts), self._settings)
            else:
                delivery.status = "abandoned"
        if attempt.error is not None and (len(delivery.attempts) == 1 or delivery.status == "abandoned"):
            log.warning(
                "event %s for webhook %s is %s: %s", message.id, webhook.id, delivery.status, attempt.error
            )
