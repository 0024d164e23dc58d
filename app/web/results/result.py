"""The page of a job's result."""

from collections.abc import Sequence
from uuid import UUID

from fastapi import Request, Response

from app.api.downloads import attachment
from app.api.inputs import Service
from app.formats.exports import table_bytes
from app.reports.result import account_of
from app.reports.section import Section, chart_named
from app.services.errors import NotFoundError
from app.services.job_titles import titled
from app.services.jobs import read_job
from app.services.reports import read_study
from app.web.rendering import redirect, render
from app.web.routing import page_router

router = page_router("/jobs/{id}/result")


@router.get("")
def show_result(id: UUID, request: Request, service: Service, zone: str = "", store: str = "") -> Response:
    job = read_job(service.database, id)
    if not job.has_result:
        return redirect(f"/jobs/{id}")
    study, (named,) = read_study(service.database, id, zone, store), titled(service.database, [job])
    return render(
        request,
        "results/result.html",
        job=job,
        named=named,
        account=account_of(study, named.title),
        tables=study.result.tables,
        chosen={field: name for field, name in (("zone", zone), ("store", store)) if name},
    )


@router.get("/data/{key}")
def download_chart(id: UUID, key: str, service: Service, zone: str = "", store: str = "") -> Response:
    return chart_file(account_of(read_study(service.database, id, zone, store)).sections, key)


def chart_file(sections: Sequence[Section], key: str) -> Response:
    chart = chart_named(sections, key)
    if chart is None:
        raise NotFoundError("the page has no such chart")
    return attachment(table_bytes(chart.data, "csv"), f"{chart.key}.csv")
