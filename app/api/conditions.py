"""The header `If-Match`."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Header, HTTPException

from app.api.openapi import Responses, problems
from app.services.errors import StaleError

STALE: Responses = {
    412: problems("default")["default"] | {"description": "It has changed since its `ETag` was read."}
}


async def _if_match(
    tags: Annotated[
        str | None, Header(alias="If-Match", description="The `ETag` that was read, with its quotes.")
    ] = None,
) -> AsyncIterator[str | None]:
    try:
        yield tags
    except StaleError as error:
        raise HTTPException(412, str(error)) from None


IfMatch = Annotated[str | None, Depends(_if_match)]
