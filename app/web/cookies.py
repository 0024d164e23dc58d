"""Every cookie is set here, out of reach of scripts and of other sites' forms. `headers.py` adds `Secure`."""

from datetime import timedelta

from fastapi import Response


def set_cookie(response: Response, name: str, value: str, life: timedelta | None = None) -> None:
    """`Lax`, so that a link to a result in a mail opens signed in. No GET changes anything."""
    seconds = None if life is None else int(life.total_seconds())
    response.set_cookie(name, value, seconds, httponly=True, samesite="lax")


def drop_cookie(response: Response, name: str) -> None:
    set_cookie(response, name, "", timedelta(0))
