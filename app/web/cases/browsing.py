"""A searchable list of a case's names, a page at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated
from unicodedata import combining, normalize

from fastapi import Query

PER_PAGE = 30
PageNumber = Annotated[int, Query(ge=1)]


@dataclass(frozen=True)
class Found:
    names: list[str]
    """On this page."""
    search: str
    page: int
    pages: int
    total: int


def find(names: Iterable[str], search: str, page: int) -> Found:
    """Letter case and accents do not matter."""
    wanted = _folded(search.strip())
    found = [name for name in names if wanted in _folded(name)]
    pages = max(-(-len(found) // PER_PAGE), 1)
    page = min(page, pages)
    return Found(found[(page - 1) * PER_PAGE : page * PER_PAGE], search, page, pages, len(found))


def _folded(text: str) -> str:
    return "".join(letter for letter in normalize("NFKD", text.casefold()) if not combining(letter))
