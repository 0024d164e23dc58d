"""The calls that the command line makes to a service."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, Field, RootModel, ValidationError

from app.cli.exits import UnavailableError
from app.model.case import Case
from app.model.comparison import Comparison
from app.model.faults import Fault, InvalidInputError
from app.model.result import Result, Violation

LOOPBACK = ("localhost", "127.0.0.1", "::1")
HOST = re.compile(rb"([\w:-]{1,63}\.)*[\w:-]{1,63}\.?")
TIMEOUT = httpx.Timeout(120, connect=10)

Document = TypeVar("Document", bound=BaseModel)


class UnreachableError(UnavailableError):
    """The service may answer if asked again."""


class JobError(BaseModel):
    kind: str
    message: str
    violations: list[Violation] = Field(default_factory=list)


class Job(BaseModel):
    id: str
    status: str
    error: JobError | None = None
    has_result: bool = False


class Problem(BaseModel):
    title: str = ""
    detail: str = ""
    errors: list[Fault] = Field(default_factory=list)


class Event(NamedTuple):
    id: str | None
    kind: str
    data: str


def url_faults(url: str) -> list[Fault]:
    try:
        parts = httpx.URL(url)
        port = parts.port or 0
        if parts.scheme in ("http", "https") and HOST.fullmatch(parts.raw_host) and 0 <= port < 2**16:
            return []
    except (httpx.InvalidURL, UnicodeError):
        pass
    return [Fault(path="--url", message="must be an address such as http://127.0.0.1:8000")]


class Client:
    def __init__(self, url: str) -> None:
        base = httpx.URL(url)
        self.url = str(base.copy_with(userinfo=b"")).rstrip("/")
        """Fit to print: it holds no password."""
        # A proxy named in the environment cannot reach this machine's own loopback.
        self._http = httpx.Client(base_url=base, timeout=TIMEOUT, trust_env=base.host not in LOOPBACK)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._http.close()

    def job_url(self, job_id: str) -> str:
        return self.url + _path(job_id)

    def submit(
        self,
        case: Case,
        method: str,
        options: Mapping[str, object],
        fields: Mapping[str, object] | None = None,
    ) -> Job:
        body = {"case": case.document(), "method": method, "options": options, **(fields or {})}
        return self._fetch(Job, "POST", "/v1/jobs", body)

    def policy(self, policy_id: str) -> dict[str, Any]:
        return self._fetch(RootModel[dict[str, Any]], "GET", f"/v1/policies/{quote(policy_id, safe='')}").root

    def compare(self, job_ids: Sequence[str], level: float) -> Comparison:
        return self._fetch(Comparison, "POST", "/v1/comparisons", {"job_ids": job_ids, "level": level})

    def job(self, job_id: str) -> Job:
        return self._fetch(Job, "GET", _path(job_id))

    def result(self, job_id: str) -> Result:
        return self._fetch(Result, "GET", f"{_path(job_id)}/result")

    def events(self, job_id: str, after: str | None) -> Iterator[Event]:
        headers = {"Accept": "text/event-stream", **({"Last-Event-ID": after} if after else {})}
        with self._open("GET", f"{_path(job_id)}/events", headers=headers) as response:
            yield from parse_events(response.iter_lines())

    def _fetch(self, model: type[Document], method: str, path: str, body: object = None) -> Document:
        with self._open(method, path, body) as response:
            try:
                return model.model_validate_json(response.read())
            except ValidationError:
                raise UnavailableError(f"{self.url} does not answer as a Headrace service does.") from None

    @contextmanager
    def _open(
        self, method: str, path: str, body: object = None, headers: Mapping[str, str] | None = None
    ) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, json=body, headers=headers) as response:
                if not response.is_success:
                    raise self._refusal(response)
                yield response
        except httpx.RequestError as error:
            raise UnreachableError(f"Cannot reach {self.url}: {str(error) or type(error).__name__}") from None

    def _refusal(self, response: httpx.Response) -> Exception:
        try:
            problem = Problem.model_validate_json(response.read())
        except ValidationError:
            problem = Problem()
        reason = problem.detail or problem.title or response.reason_phrase
        if response.status_code in (413, 422):
            return InvalidInputError(problem.errors or [Fault(path="", message=reason)])
        passing = response.is_server_error or response.status_code == 429
        message = f"{self.url} answered {response.status_code}: {reason}"
        return UnreachableError(message) if passing else UnavailableError(message)


def _path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def parse_events(lines: Iterable[str]) -> Iterator[Event]:
    """Server-sent events. One that a dropped connection cut short is left out, to be sent again."""
    last_id, kind = None, "message"
    data: list[str] = []
    for line in lines:
        field, _, value = line.partition(":")
        value = value.removeprefix(" ")
        if not line:
            if data:
                yield Event(last_id, kind, "\n".join(data))
            kind, data = "message", []
        elif field == "data":
            data.append(value)
        elif field == "event":
            kind = value
        elif field == "id":
            last_id = value
