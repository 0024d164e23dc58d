"""Lists run from newest to oldest. A cursor marks a place, so new and deleted items shift nothing."""

import re
from collections.abc import Sequence

from app.model.faults import Fault, InvalidInputError
from app.services.views import Item, Page

BEFORE_ALL = 2**63 - 1


def position(cursor: str | None) -> int:
    if cursor is None:
        return BEFORE_ALL
    if not re.fullmatch(r"[0-9]{1,18}", cursor):
        raise InvalidInputError([Fault(path="cursor", message="must be the `next` of an earlier page")])
    return int(cursor)


def page_of(found: Sequence[tuple[int, Item]], limit: int) -> Page[Item]:
    """`found` holds positions and items, one more than the limit if another page follows."""
    cursor = str(found[limit - 1][0]) if len(found) > limit else None
    return Page(items=[item for _, item in found[:limit]], next=cursor)
