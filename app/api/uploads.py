"""Files in a request: the body itself, or the parts of a multipart form."""

from dataclasses import dataclass, field
from typing import Any

from fastapi import HTTPException, Request
from starlette.exceptions import HTTPException as FormError
from starlette.requests import ClientDisconnect

from app.api.bodies import decompressed
from app.api.inputs import off_the_loop
from app.model.faults import Fault, InvalidInputError

FILE = "file"
MULTIPART = "multipart/form-data"


@dataclass
class Upload:
    files: dict[str, bytes] = field(default_factory=dict)
    """By name."""
    parts: dict[str, bytes] = field(default_factory=dict)
    """The other parts of the form."""


def takes_files(*, several: bool, **parts: str) -> dict[str, Any]:
    """As a route's `openapi_extra`. `parts` are the descriptions of the form's other parts."""
    file = {"type": "string", "format": "binary"}
    fields: dict[str, object] = {FILE: {"type": "array", "items": file} if several else file}
    fields |= {name: {"type": "string", "description": text} for name, text in parts.items()}
    form = {"type": "object", "properties": fields, "required": [FILE]}
    content = {MULTIPART: {"schema": form}, "application/octet-stream": {"schema": file}}
    return {"requestBody": {"required": True, "content": content}}


async def read_upload(request: Request, file_name: str, *part_names: str) -> Upload:
    """`file_name` is that of a body that is the file itself."""
    is_form = request.headers.get("content-type", "").lower().startswith(MULTIPART)
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding != "identity" and (is_form or encoding != "gzip"):
        raise HTTPException(415, "send a form as it is, and a file as it is or compressed by gzip")
    try:
        if is_form:
            return await _form(request, part_names)
        body = await request.body()
    except ClientDisconnect:
        raise HTTPException(400, "the body was cut short") from None
    if not body:
        raise _error(FILE, "is missing; send it as the body, or as the part `file` of a form")
    if encoding == "gzip":
        body = await off_the_loop(request, lambda: decompressed(body, request.app.state.backend.settings))
    return Upload({file_name: body})


async def _form(request: Request, part_names: tuple[str, ...]) -> Upload:
    upload = Upload()
    try:
        async with request.form() as form:
            for name, part in form.multi_items():
                if name not in (FILE, *part_names):
                    raise _error("", f"the parts of the form may be only {', '.join((FILE, *part_names))}")
                content = part.encode(errors="replace") if isinstance(part, str) else await part.read()
                key = getattr(part, "filename", None) or FILE if name == FILE else name
                if key in (kept := upload.files if name == FILE else upload.parts):
                    raise _error(name, "is given twice under one name")
                kept[key] = content
    except InvalidInputError:
        raise
    except (FormError, ValueError) as error:
        if getattr(error, "status_code", 400) != 400:  # the body's limit
            raise
        raise HTTPException(400, "the body is not the multipart form that it claims to be") from None
    if not upload.files:
        raise _error(FILE, "is missing")
    return upload


def _error(path: str, message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path=path, message=message)])
