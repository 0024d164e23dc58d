"""Creating a thing once, however often it is asked for."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

from pydantic import BaseModel
from sqlalchemy.orm import Session

from app.model.faults import Fault, InvalidInputError
from app.services.settings import Settings
from app.store import answers
from app.store.database import Database, now
from app.store.models.integration import AnswerRow

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(hours=24)

Made = TypeVar("Made", bound=BaseModel)
Write = Callable[[Session], Made]
"""What is left of a creation once it has been checked: the quick part, which needs a transaction."""


@dataclass(frozen=True)
class Key:
    owner: str
    text: str
    fingerprint: str

    @classmethod
    def of(cls, owner: str, text: str, address: str, document: object) -> "Key":
        """Spacing does not tell two bodies apart. The order of fields does, as that of assets matters."""
        return cls(owner, text, hashlib.sha256(json.dumps([address, document]).encode()).hexdigest())


@dataclass(frozen=True)
class Answer:
    body: str
    is_replay: bool = False


def create_once(database: Database, key: Key | None, check: Callable[[], Write[BaseModel]]) -> Answer:
    """The answer commits with what it tells of, so a request that fails does not use up its key."""
    if key is None:
        write = check()
        with database.write() as session:
            return Answer(write(session).model_dump_json())
    with database.read() as session:  # before the check, which a repeat may no longer pass
        if earlier := answers.find(session, key.owner, key.text, now(session) - KEPT_FOR):
            return _replay(earlier, key)
    write = check()
    with database.write() as session:
        moment = now(session)
        row = answers.reserve(session, key.owner, key.text, key.fingerprint, moment, moment - KEPT_FOR)
        if row.body:
            return _replay(row, key)
        row.body = write(session).model_dump_json()
        return Answer(row.body)


def forget_old_keys(database: Database, settings: Settings) -> None:
    with database.write() as session:
        answers.forget(session, now(session) - KEPT_FOR)


def _replay(earlier: AnswerRow, key: Key) -> Answer:
    if earlier.fingerprint != key.fingerprint:
        message = "was used for a request with another address or body; give each request its own key"
        raise InvalidInputError([Fault(path=HEADER, message=message)])
    return Answer(earlier.body, is_replay=True)
