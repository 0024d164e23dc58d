"""One attempt to hand an event to its receiver."""

import asyncio
import ssl
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from uuid import UUID

import httpx
from standardwebhooks import Webhook

from app.services.settings import Settings
from app.services.webhooks.hosts import refusal
from app.services.webhooks.views import DeliveryAttempt

TIMEOUT_SECONDS = 15.0


@dataclass(frozen=True)
class Message:
    id: UUID
    url: str
    body: str
    secret: str = field(repr=False)


def post(message: Message, settings: Settings) -> DeliveryAttempt:
    moment, started, code = datetime.now(UTC), time.monotonic(), None
    if why := refusal(message.url, settings):
        error: str | None = f"not sent: the url {why}"
    else:
        try:
            code = asyncio.run(_exchange(message, moment))
            error = _verdict(code)
        except TimeoutError:
            error = f"no answer within {TIMEOUT_SECONDS:g} s"
        except httpx.RemoteProtocolError:  # its text would quote whatever answered
            error = "the receiver hung up, or does not speak HTTP"
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as failure:
            error = f"cannot reach the receiver: {str(failure) or type(failure).__name__}"
    seconds = round(time.monotonic() - started, 3)
    return DeliveryAttempt(at=moment, seconds=seconds, status_code=code, error=error)


async def _exchange(message: Message, moment: datetime) -> int:
    """Asynchronous for its deadline, which also ends a receiver that trickles. The reply's body is unread."""
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Headrace",
        "webhook-id": str(message.id),
        "webhook-timestamp": str(int(moment.timestamp())),
        "webhook-signature": Webhook(message.secret).sign(str(message.id), moment, message.body),
    }
    async with (
        httpx.AsyncClient(verify=_trust(), trust_env=False, follow_redirects=False, timeout=None) as client,
        asyncio.timeout(TIMEOUT_SECONDS),
        client.stream("POST", message.url, content=message.body, headers=headers) as response,
    ):
        return response.status_code


def _verdict(code: int) -> str | None:
    if httpx.codes.is_success(code):
        return None
    return f"the receiver answered {code}" + ", and redirects are not followed" * httpx.codes.is_redirect(
        code
    )


@cache
def _trust() -> ssl.SSLContext:
    """The machine's own certificates, where a utility keeps those of its private authority."""
    return ssl.create_default_context()
