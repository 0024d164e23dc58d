"""The routes that read people's own files. They store nothing, so each is safe to repeat."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.downloads import attachment, file_content
from app.api.inputs import Service, off_the_loop
from app.api.openapi import problems, returns
from app.api.uploads import FILE, Upload, read_upload, takes_files
from app.formats.imported import ReadOptions
from app.formats.workbook.writing import SheetsFormat
from app.model.base import Input
from app.model.faults import Fault, InvalidInputError
from app.model.series_import import SeriesOptions
from app.services import imports
from app.services.imports import CaseImport, HistoryImport, SeriesImport

router = APIRouter(prefix="/v1/imports", tags=["imports"])

HORIZON = "horizon"


class Named(Input):
    file_name: str = Field(default=FILE, min_length=1, max_length=255)
    """Of a file that is sent as the body. Messages use it, and its suffix tells JSON from YAML."""


class CaseQuery(ReadOptions, Named):
    pass


class SeriesQuery(SeriesOptions, Named):
    pass


@router.post("", responses=returns(CaseImport) | problems(415, 422), openapi_extra=takes_files(several=True))
async def import_case(request: Request, service: Service, query: Annotated[CaseQuery, Query()]) -> Response:
    """Reads and checks a case: a workbook, a zip, several CSV files, JSON, YAML or a pglib-uc file."""
    upload = await read_upload(request, query.file_name)

    def read() -> Response:
        imported = imports.import_case(upload.files, service.settings, ReadOptions(**_options(query)))
        return _json(CaseImport(**vars(imported)))

    return await off_the_loop(request, read)


@router.post(
    "/series",
    responses=returns(SeriesImport) | problems(415, 422),
    openapi_extra=takes_files(
        several=False, horizon="A case's horizon, in JSON, whose steps the series get."
    ),
)
async def import_series(request: Request, query: Annotated[SeriesQuery, Query()]) -> Response:
    """Reads time series from CSV, Excel or Parquet."""
    upload = await read_upload(request, query.file_name, HORIZON)

    def read() -> Response:
        horizon = imports.parse_horizon(upload.parts[HORIZON]) if HORIZON in upload.parts else None
        return _json(imports.import_series(*_only(upload), SeriesOptions(**_options(query)), horizon))

    return await off_the_loop(request, read)


@router.post(
    "/history",
    responses=returns(HistoryImport) | problems(415, 422),
    openapi_extra=takes_files(several=False),
)
async def import_history(request: Request, query: Annotated[SeriesQuery, Query()]) -> Response:
    """Reads the same files as the record of a recipe."""
    upload = await read_upload(request, query.file_name)
    options = SeriesOptions(**_options(query))
    return await off_the_loop(request, lambda: _json(imports.import_history(*_only(upload), options)))


@router.get(
    "/template",
    response_class=Response,
    responses={200: {"content": file_content("xlsx", "zip")}, **problems(422)},
)
async def read_template(request: Request, format: SheetsFormat = "xlsx") -> Response:
    """A workbook to fill in, or the same as CSV files. It holds a small example that solves as it is."""
    content = await off_the_loop(request, lambda: imports.template_file(format))
    return attachment(content, f"headrace-template.{format}")


def _options(query: Named) -> dict[str, Any]:
    return query.model_dump(exclude_none=True, exclude={"file_name"})


def _only(upload: Upload) -> tuple[bytes, str]:
    (name, data), *others = upload.files.items()
    if others:
        raise InvalidInputError([Fault(path=FILE, message="must be one file")])
    return data, name


def _json(answer: BaseModel) -> Response:
    """A case has only the fields that were given."""
    return Response(
        answer.model_dump_json(exclude_unset=isinstance(answer, CaseImport)), media_type="application/json"
    )
