"""Requests, and when it is safe and worthwhile to send one again."""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx
from pydantic import ValidationError

from app.client.errors import ServiceError, UnreachableError
from app.client.views import Problem

LOOPBACK = ("localhost", "127.0.0.1", "::1")
HOST = re.compile(rb"([\w:-]{1,63}\.)*[\w:-]{1,63}\.?")
TIMEOUT = httpx.Timeout(120, connect=10)
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.2, 2.0
NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)


@dataclass(eq=False)
class SetbackError(Exception):
    """A failure that may pass."""

    message: str
    status: int | None = None
    did_nothing: bool = False
    retry_seconds: float = 0.0


class Patience:
    """Pauses between the attempts of one call, for as long as it may."""

    def __init__(self, seconds: float, notify: Callable[[str], None]) -> None:
        self._seconds, self._notify = seconds, notify
        self._ends_at: float | None = None
        self._pause = FIRST_PAUSE_SECONDS

    def bear(self, setback: SetbackError) -> None:
        left = self._seconds if self._ends_at is None else self._ends_at - time.monotonic()
        if left <= setback.retry_seconds:
            raise UnreachableError(setback.message, setback.status) from None
        if self._ends_at is None:
            self._ends_at = time.monotonic() + left
            self._notify(f"{setback.message}. Trying again for up to {left:g} s.")
        # At random, so that clients that lost the service together do not return together.
        time.sleep(min(left, setback.retry_seconds + self._pause * random.uniform(0.5, 1)))
        self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)

    def recover(self) -> None:
        if self._ends_at is not None:
            self._ends_at, self._pause = None, FIRST_PAUSE_SECONDS
            self._notify("Connected again.")


class Connection:
    def __init__(self, url: str, api_key: str) -> None:
        if not is_address(url):
            raise ValueError("the url must be an address such as http://127.0.0.1:8000")
        if not re.fullmatch(r"[!-~]*", api_key):  # or the error of a bad header would quote it
            raise ValueError("the API key holds a character that no key has")
        base = httpx.URL(url)
        self.url = str(base.copy_with(userinfo=b"")).rstrip("/")
        """Fit to print: it holds no password."""
        self._http = httpx.Client(
            base_url=self.url if api_key else base,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
            timeout=TIMEOUT,
            trust_env=base.host not in LOOPBACK,  # a proxy cannot reach this machine's own loopback
        )

    def close(self) -> None:
        self._http.close()

    @contextmanager
    def attempt(self, method: str, path: str, **request: Any) -> Iterator[httpx.Response]:
        if not re.match("/[^/]", path):  # a whole address would take the key to another host
            raise ValueError("the path must start with one slash, as /v1/jobs does")
        try:
            with self._http.stream(method, path, **request) as response:
                if not response.is_success:
                    raise self._refusal(response)
                yield response
        except httpx.RequestError as error:
            message = f"Cannot reach {self.url}: {str(error) or type(error).__name__}"
            raise SetbackError(message, did_nothing=isinstance(error, NEVER_SENT)) from None

    def stranger(self) -> ServiceError:
        return ServiceError(f"{self.url} does not answer as a Headrace service does.")

    def _refusal(self, response: httpx.Response) -> Exception:
        try:
            problem = Problem.model_validate_json(response.read())
        except ValidationError:
            problem = Problem()
        status = response.status_code
        message = f"{self.url} answered {status}: {problem.detail or problem.title or response.reason_phrase}"
        if response.is_server_error or status == 429:
            return SetbackError(
                message, status, status == 429, _seconds(response.headers.get("Retry-After", ""))
            )
        return ServiceError(message, status, problem.errors or ())


def is_address(url: str) -> bool:
    try:
        parts = httpx.URL(url)
        port = parts.port or 0
        return (
            parts.scheme in ("http", "https") and bool(HOST.fullmatch(parts.raw_host)) and 0 <= port < 2**16
        )
    except (httpx.InvalidURL, UnicodeError):
        return False


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds, or from a proxy perhaps a date."""
    if re.fullmatch("[0-9]+", retry_after):
        return float(retry_after)
    try:
        return max(0.0, (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return 0.0
