"""The record of who did what. An action is written down before it is done, so none can go unrecorded."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import select, update

from app.model.output import Output
from app.services.keys import Caller
from app.services.paging import page_of, position
from app.services.views import Page
from app.store.database import Database, now
from app.store.models.access import ActionRow

LONGEST_TEXT = 300


class Action(Output):
    at: datetime
    key_id: UUID | None
    """Null on the command line, and while the service was open."""
    caller: str
    """The key's name."""
    address: str | None
    """Where the request came from."""
    method: str
    path: str
    status: int | None
    """Of the answer. Null while it is under way, or if the API or the database stopped meanwhile."""
    location: str | None
    """What it made."""


def begin(database: Database, caller: Caller, address: str | None, method: str, path: str) -> int:
    with database.write() as session:
        row = ActionRow(
            at=now(session),
            key_id=caller.key_id,
            caller=caller.name,
            address=address and address[:LONGEST_TEXT],
            method=method[:LONGEST_TEXT],
            path=path[:LONGEST_TEXT],
        )
        session.add(row)
    return row.serial


def end(database: Database, serial: int, status: int, location: str | None) -> None:
    with database.write() as session:
        session.execute(
            update(ActionRow).where(ActionRow.serial == serial).values(status=status, location=location)
        )


def list_actions(database: Database, key_id: UUID | None, cursor: str | None, limit: int) -> Page[Action]:
    query = select(ActionRow).where(ActionRow.serial < position(cursor)).order_by(ActionRow.serial.desc())
    if key_id is not None:
        query = query.where(ActionRow.key_id == key_id)
    with database.read() as session:
        rows = session.scalars(query.limit(limit + 1)).all()
    return page_of([(row.serial, Action.model_validate(row, from_attributes=True)) for row in rows], limit)
