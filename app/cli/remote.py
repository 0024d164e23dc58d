"""How commands reach a service."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.cli.exits import UnavailableError, tell
from app.client import Client, ServiceError
from app.client.connection import is_address
from app.model.faults import Fault, InvalidInputError

PATIENCE_SECONDS = 5.0  # short, since a mistyped address looks just like a service that is down


def url_faults(url: str) -> list[Fault]:
    if is_address(url):
        return []
    return [Fault(path="--url", message="must be an address such as http://127.0.0.1:8000")]


@contextmanager
def connected(url: str) -> Iterator[Client]:
    """A client whose failures become those that `explained` knows."""
    if faults := url_faults(url):
        raise InvalidInputError(faults)
    try:
        client = Client(url, patience_seconds=PATIENCE_SECONDS, notify=tell)
    except ValueError as error:
        raise InvalidInputError([Fault(path="HEADRACE_API_KEY", message=str(error))]) from None
    try:
        with client:
            yield client
    except ServiceError as error:
        if error.status in (413, 422):
            raise InvalidInputError(error.faults or [Fault(path="", message=str(error))]) from None
        advice = ". Set HEADRACE_API_KEY to a key of that service" if error.status == 401 else ""
        raise UnavailableError(f"{error}{advice}") from None
