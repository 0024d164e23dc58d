"""A job's events, through dropped connections and restarts of the service."""

import json
from collections.abc import Iterable, Iterator

from app.client.connection import Connection, Patience, SetbackError
from app.client.views import FINAL_STATUSES, Event

MEDIA_TYPE = "text/event-stream"


def follow(connection: Connection, path: str, after: int, patience: Patience) -> Iterator[Event]:
    while True:
        headers = {"Accept": MEDIA_TYPE, "Last-Event-ID": str(after)}
        try:
            with connection.attempt("GET", path, headers=headers) as response:
                if response.status_code == 204:
                    return
                if not response.headers.get("Content-Type", "").startswith(MEDIA_TYPE):
                    raise connection.stranger()
                patience.recover()
                for event in _parse(connection, response.iter_lines()):
                    yield event
                    after = event.id
                    if event.kind == "status" and event.data.get("status") in FINAL_STATUSES:
                        return
            raise SetbackError(f"{connection.url} ended the stream before the job had ended")
        except SetbackError as setback:
            patience.bear(setback)


def _parse(connection: Connection, lines: Iterable[str]) -> Iterator[Event]:
    """Server-sent events. One that a dropped connection cut short is left out, to be sent again."""
    fields: dict[str, str] = {}
    for line in lines:
        name, _, value = line.partition(":")
        if line:
            fields[name] = value.removeprefix(" ")
        elif "data" in fields:
            try:
                event = Event(id=int(fields["id"]), kind=fields["event"], data=json.loads(fields["data"]))
            except (KeyError, ValueError):
                raise connection.stranger() from None
            yield event
            fields = {}
