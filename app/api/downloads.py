"""Answers that a browser saves as a file."""

import re
from typing import Any
from urllib.parse import quote

from fastapi import Response

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "json": "application/json",
    "mps": "text/plain; charset=utf-8",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "yaml": "application/yaml",
    "zip": "application/zip",
}


def attachment(content: bytes, file_name: str) -> Response:
    """The name's suffix gives the media type. The rest may be any text of a user's."""
    return Response(content, headers=attachment_headers(file_name))


def attachment_headers(file_name: str) -> dict[str, str]:
    stem, _, suffix = file_name.rpartition(".")
    stem = re.sub(r"[^\w .,()+=-]", "_", stem)[:100].strip(" .") or "download"
    plain = re.sub(r"[^ -~]", "_", stem)
    disposition = (
        f"attachment; filename=\"{plain}.{suffix}\"; filename*=UTF-8''{quote(stem, safe='')}.{suffix}"
    )
    return {"Content-Type": MEDIA_TYPES[suffix], "Content-Disposition": disposition}


def file_content(*suffixes: str) -> dict[str, Any]:
    """How the OpenAPI document describes such answers."""
    return {MEDIA_TYPES[suffix].partition(";")[0]: {} for suffix in suffixes}
