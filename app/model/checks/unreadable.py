"""What stands in for a value that could not be read, so that the rest can still be checked.

Any use of `UNREADABLE` but a test of identity or type ends the `@rule` that tried it, without a fault: its
own fault has been reported already. So rules are written as if the input were whole, and are kept small.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from typing import Any, NoReturn, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class UnreadableError(Exception):
    """A rule needed a value that could not be read."""


class _Unreadable:
    def _refuse(self, *_: object) -> NoReturn:
        raise UnreadableError

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):  # libraries probe for their own protocols
            raise AttributeError(name)
        raise UnreadableError

    __bool__ = __len__ = __iter__ = __contains__ = __getitem__ = __hash__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __pow__ = _refuse
    __abs__ = __neg__ = __float__ = __index__ = __format__ = _refuse


UNREADABLE: Any = _Unreadable()


def rule(check: Callable[P, T]) -> Callable[P, T | None]:
    """Makes a check stop, and return None, at the first unreadable value that it needs."""

    @wraps(check)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> T | None:
        try:
            return check(*args, **kwargs)
        except UnreadableError:
            return None

    return guarded


def named(table: Mapping[str, T]) -> Iterator[tuple[str, T]]:
    """The readable entries of a table."""
    if table is not UNREADABLE:
        yield from ((name, entry) for name, entry in table.items() if entry is not UNREADABLE)


def numbered(entries: Sequence[T] | None) -> Iterator[tuple[int, T]]:
    """The readable entries of a list, with their positions."""
    if entries is not None and entries is not UNREADABLE:
        yield from ((number, entry) for number, entry in enumerate(entries) if entry is not UNREADABLE)
