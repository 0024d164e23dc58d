"""The routes that give a result's tables as a workbook, its report, and a case as an MPS file."""

from uuid import UUID

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse

from app.api.creation import Creating
from app.api.downloads import attachment, attachment_headers, file_content
from app.api.inputs import Service, off_the_loop
from app.api.openapi import EXAMPLE, example_case, located, problems, takes
from app.services import exports, reports
from app.services.job_request import CaseRequest
from app.services.views import Job

router = APIRouter(prefix="/v1", tags=["jobs"])


@router.get(
    "/jobs/{id}/workbook",
    response_class=Response,
    responses={200: {"content": file_content("xlsx")}, **problems(404, 409, 422)},
)
async def read_workbook(id: UUID, request: Request, service: Service) -> Response:
    """All tables of the result, as an Excel workbook."""
    content = await off_the_loop(request, lambda: exports.workbook_file(service.database, id))
    return attachment(content, f"result-{id}.xlsx")


@router.get(
    "/jobs/{id}/report",
    response_class=Response,
    responses={200: {"content": file_content("html")}, **problems(404, 409)},
)
async def read_report(id: UUID, request: Request, service: Service) -> Response:
    """The result with its charts, as one HTML file that needs no network."""
    content = await off_the_loop(request, lambda: reports.report_file(service.database, id))
    return attachment(content, f"report-{id}.html")


@router.post(
    "/mps",
    status_code=202,
    response_model=Job,
    responses=located(202) | problems(415, 422),
    openapi_extra=takes(CaseRequest, {EXAMPLE: {"case": example_case()}}),
)
async def export_mps(creation: Creating, service: Service) -> Response:
    """Queues a job that writes the case's extensive form. `/v1/jobs/{id}/mps` then gives the file."""
    return await creation.from_body(
        lambda body: exports.check_export(service.database, body).if_there_is_room(service.settings),
        "read_job",
    )


@router.get(
    "/jobs/{id}/mps",
    response_class=StreamingResponse,
    responses={200: {"content": file_content("mps")}, **problems(404, 409)},
)
def read_mps(id: UUID, service: Service) -> Response:
    """The extensive form that the job wrote, in free-format MPS."""
    return StreamingResponse(exports.read_mps(service.database, id), headers=attachment_headers(f"{id}.mps"))
