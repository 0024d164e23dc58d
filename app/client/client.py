"""The calls that a program makes to a service."""

import json
import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeVar
from urllib.parse import quote
from uuid import uuid4

from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from app.client import streams
from app.client.connection import Connection, Patience, SetbackError
from app.client.errors import UnreachableError
from app.client.views import FINAL_STATUSES, Batch, Event, Job, Page
from app.model.comparison import Comparison
from app.model.result import Result

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
View = TypeVar("View", bound=BaseModel)


class Client:
    """`api_key` is by default `HEADRACE_API_KEY`. `notify` is told when the service is lost and found."""

    def __init__(
        self,
        url: str,
        api_key: str | None = None,
        *,
        patience_seconds: float = 60,
        notify: Callable[[str], None] = log.warning,
    ) -> None:
        api_key = os.environ.get("HEADRACE_API_KEY", "") if api_key is None else api_key
        self._connection = Connection(url, api_key.strip())
        self.url = self._connection.url
        self.patience_seconds = patience_seconds
        self.notify = notify

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def submit(self, request: Mapping[str, object], *, idempotency_key: str | None = None) -> Job:
        return self._view(Job, self.call("POST", "/v1/jobs", request, idempotency_key=idempotency_key))

    def job(self, job_id: str) -> Job:
        return self._view(Job, self.call("GET", _path("jobs", job_id)))

    def jobs(self, **filters: object) -> Iterator[Job]:
        return (self._view(Job, item) for item in self.items("/v1/jobs", **filters))

    def events(self, job_id: str, after: int = 0) -> Iterator[Event]:
        """Each event once and in order, up to the job's last."""
        return streams.follow(self._connection, f"{_path('jobs', job_id)}/events", after, self._patience())

    def wait(self, job_id: str) -> Job:
        for _ in self.events(job_id):
            pass
        return self.job(job_id)

    def cancel(self, job_id: str) -> Job:
        return self._view(Job, self.call("POST", f"{_path('jobs', job_id)}/cancel"))

    def result(self, job_id: str) -> Result:
        return self._view(Result, self.call("GET", f"{_path('jobs', job_id)}/result"))

    def table(self, job_id: str, name: str) -> Iterator[dict[str, Any]]:
        return self.items(_path("jobs", job_id, "tables", name))

    def table_file(self, job_id: str, name: str, format: str = "parquet") -> bytes:
        """The whole table, as `parquet`, `csv` or `xlsx`."""
        return self._send("GET", _path("jobs", job_id, "tables", name), True, params={"format": format})

    def report(self, job_id: str) -> bytes:
        """The HTML report."""
        return self._send("GET", _path("jobs", job_id, "report"), True)

    def submit_batch(self, request: Mapping[str, object], *, idempotency_key: str | None = None) -> Batch:
        return self._view(Batch, self.call("POST", "/v1/batches", request, idempotency_key=idempotency_key))

    def wait_for_batch(self, batch_id: str) -> Batch:
        path = _path("batches", batch_id)
        while (batch := self._view(Batch, self.call("GET", path))).status not in FINAL_STATUSES:
            time.sleep(POLL_SECONDS)
        return batch

    def compare(self, job_ids: Sequence[str], level: float = 0.95) -> Comparison:
        request = {"job_ids": job_ids, "level": level}
        return self._view(Comparison, self.call("POST", "/v1/comparisons", request))

    def comparison(self, comparison_id: str) -> Comparison:
        return self._view(Comparison, self.call("GET", _path("comparisons", comparison_id)))

    def items(self, path: str, **params: object) -> Iterator[dict[str, Any]]:
        """All that a list or a table holds, fetched a page at a time."""
        while True:
            page = self._view(Page, self.call("GET", path, params=params))
            yield from page.items
            if page.next is None:
                return
            params["offset" if isinstance(page.next, int) else "cursor"] = page.next

    def call(
        self,
        method: str,
        path: str,
        body: object = None,
        *,
        params: Mapping[str, object] | None = None,
        if_match: int | None = None,
        idempotency_key: str | None = None,
    ) -> Any:
        """Any route. Gives the answer's JSON, or None. `if_match` is the version that was read.

        A body of bytes is sent as it is, as `/v1/imports` takes a file.
        """
        method = method.upper()
        headers = {} if if_match is None else {"If-Match": f'"{if_match}"'}
        if method == "POST":
            headers["Idempotency-Key"] = str(uuid4()) if idempotency_key is None else idempotency_key
        # The service keeps no answer that holds a new API key.
        may_repeat = method == "GET" or (method == "POST" and path != "/v1/keys")
        given = {name: value for name, value in (params or {}).items() if value is not None}
        request = {"headers": headers, "params": to_jsonable_python(given) or None}
        if isinstance(body, bytes):
            headers["Content-Type"] = "application/octet-stream"
            request["content"] = body
        elif body is not None:
            headers["Content-Type"] = "application/json"
            request["content"] = json.dumps(body, separators=(",", ":"), default=_plain)
        content = self._send(method, path, may_repeat, **request)
        try:
            return json.loads(content) if content else None
        except ValueError:
            raise self._connection.stranger() from None

    def _send(self, method: str, path: str, may_repeat: bool, **request: Any) -> bytes:
        patience = self._patience()
        while True:
            try:
                with self._connection.attempt(method, path, **request) as response:
                    content = response.read()
                patience.recover()
                return content
            except SetbackError as setback:
                if not (may_repeat or setback.did_nothing):
                    message = f"{setback.message}. The change may have been made, so it is not sent again"
                    raise UnreachableError(message, setback.status) from None
                patience.bear(setback)

    def _patience(self) -> Patience:
        return Patience(self.patience_seconds, self.notify)

    def _view(self, view: type[View], answer: object) -> View:
        try:
            return view.model_validate(answer)
        except ValidationError:
            raise self._connection.stranger() from None


def _path(*parts: object) -> str:
    return "/v1/" + "/".join(quote(str(part), safe="") for part in parts)


def _plain(value: object) -> object:
    """For ids, times and the like. A NaN is sent as it is, for the service to name, and never as null."""
    return dict(value) if isinstance(value, Mapping) else to_jsonable_python(value)
