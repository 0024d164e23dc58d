"""What a browser posted."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel

from app.api.access import Who
from app.api.inputs import Service
from app.services.backend import Backend
from app.services.idempotency import Key, Write, create_once
from app.web.forgery import TOKEN_FIELD

ONCE_FIELD = "form_id"
"""New each time that a page is shown."""


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@dataclass(frozen=True)
class Form:
    fields: list[tuple[str, str]]
    uploads: list[tuple[str, Upload]]
    address: str
    owner: str
    service: Backend

    @property
    def values(self) -> dict[str, str]:
        return {name: value for name, value in self.fields if name not in (TOKEN_FIELD, ONCE_FIELD)}

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        return [value.strip() for field, value in self.fields if field == name]

    def files(self, name: str) -> list[Upload]:
        return [upload for field, upload in self.uploads if field == name]

    def once(self, check: Callable[[], Write[BaseModel]]) -> dict[str, Any]:
        """Creates something. The same page, sent again with the same entries, gets the first answer."""
        key = None
        if self.text(ONCE_FIELD):
            files = [(file.name, hashlib.sha256(file.content).hexdigest()) for _, file in self.uploads]
            sent = Key.of(self.owner, "", self.address, [self.fields, files]).fingerprint
            key = Key(self.owner, f"form {sent}", sent)
        made: dict[str, Any] = json.loads(create_once(self.service.database, key, check).body)
        self.service.sweeper.wake()
        return made


async def _form(request: Request, service: Service, caller: Who) -> Form:
    fields, uploads = [], []
    for name, value in (await request.form()).multi_items():  # as `check_form` read it
        if isinstance(value, str):
            fields.append((name, value))
        elif value.filename:  # a file field that was left empty is sent too
            uploads.append((name, Upload(value.filename, await value.read())))
    return Form(fields, uploads, request.scope["path"], str(caller.key_id or ""), service)


Posted = Annotated[Form, Depends(_form)]
