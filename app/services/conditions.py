"""Changes that go through only if nobody else has changed the thing since it was read."""

from app.services.errors import StaleError


def etag(version: int) -> str:
    return f'"{version}"'


def require_match(if_match: str | None, version: int, noun: str) -> None:
    """Call it with the row locked. `if_match` is the header of that name; with none, anything goes."""
    if if_match is not None and {"*", etag(version)}.isdisjoint(map(str.strip, if_match.split(","))):
        raise StaleError(
            f"the {noun} has the ETag {etag(version)}, which If-Match does not name; read it again"
        )
