"""What every route that creates something shares: `Idempotency-Key`, and `Location`."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from app.api.access import Who
from app.api.inputs import Service, with_document
from app.services.backend import Backend
from app.services.idempotency import HEADER, Answer, Key, Write, create_once

KeyHeader = Annotated[
    str | None,
    Header(
        alias=HEADER,
        pattern=r"^[!-~]{1,255}$",
        description="For 24 hours, the same request with this key gets the first answer and creates nothing.",
    ),
]


@dataclass(frozen=True)
class Creation:
    """`read` names the route that reads what was made. It takes the answer's `id`, or else `path`."""

    request: Request
    service: Backend
    owner: str
    key: str | None

    async def from_body(
        self, check: Callable[[object], Write[BaseModel]], read: str | None, **path: object
    ) -> Response:
        answer = await with_document(self.request, lambda body: self._once(body, lambda: check(body)))
        return self._respond(answer, read, path)

    async def without_body(
        self, check: Callable[[], Write[BaseModel]], read: str | None, **path: object
    ) -> Response:
        return self._respond(await run_in_threadpool(self._once, None, check), read, path)

    def _once(self, document: object, check: Callable[[], Write[BaseModel]]) -> Answer:
        address = f"{self.request.url.path}?{self.request.url.query}"
        key = None if self.key is None else Key.of(self.owner, self.key, address, document)
        return create_once(self.service.database, key, check)

    def _respond(self, answer: Answer, read: str | None, path: dict[str, object]) -> Response:
        status = self.request.scope["route"].status_code
        if status == 202:
            self.service.sweeper.wake()
        headers = {"Idempotent-Replayed": "true"} if answer.is_replay else {}
        if read is not None:
            made = path or {"id": json.loads(answer.body)["id"]}
            headers["Location"] = self.request.url_for(read, **made).path
        return Response(answer.body, status, headers, "application/json")


async def _creation(request: Request, service: Service, caller: Who, key: KeyHeader = None) -> Creation:
    return Creation(request, service, str(caller.key_id or ""), key)


Creating = Annotated[Creation, Depends(_creation)]
