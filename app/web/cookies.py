"""Every cookie is set here, out of reach of scripts and of other sites' forms."""

from datetime import timedelta

from fastapi import Request, Response


def set_cookie(
    request: Request, response: Response, name: str, value: str, life: timedelta | None = None
) -> None:
    """`Lax`, so that a link to a result in a mail opens signed in. No GET changes anything."""
    seconds = None if life is None else int(life.total_seconds())
    response.set_cookie(name, value, seconds, httponly=True, samesite="lax", secure=_is_https(request))


def drop_cookie(request: Request, response: Response, name: str) -> None:
    set_cookie(request, response, name, "", timedelta(0))


def _is_https(request: Request) -> bool:
    """A proxy may have ended TLS. Anyone's word for that will do, as it only makes a cookie stricter."""
    said = (request.scope["scheme"], request.headers.get("x-forwarded-proto"), request.headers.get("origin"))
    return any(each and each.startswith("https") for each in said)
