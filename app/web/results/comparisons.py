"""The pages of stored comparisons."""

from uuid import UUID

from fastapi import Request, Response

from app.api.downloads import attachment
from app.api.inputs import Service
from app.formats.exports import table_bytes
from app.reports.comparison import comparison_sections, figures_table, verdicts
from app.services.comparisons import read_comparison
from app.services.records import COMPARISONS
from app.services.reports import compared_results, compared_tables
from app.web.rendering import redirect, render
from app.web.results.result import chart_file
from app.web.routing import page_router

PAGE = 25

router = page_router("/comparisons")


@router.get("")
def list_comparisons(request: Request, service: Service, cursor: str | None = None) -> Response:
    return render(request, "results/comparisons.html", page=COMPARISONS.page(service.database, cursor, PAGE))


@router.get("/{id}")
def show_comparison(id: UUID, request: Request, service: Service) -> Response:
    comparison = read_comparison(service.database, id)
    results = compared_results(service.database, comparison)
    return render(
        request,
        "results/comparison.html",
        comparison=comparison,
        stored=set(results),
        verdicts=verdicts(comparison, results),
        sections=comparison_sections(comparison, results, compared_tables(service.database, comparison)),
    )


@router.get("/{id}/figures")
def download_figures(id: UUID, service: Service) -> Response:
    figures = figures_table(read_comparison(service.database, id))
    return attachment(table_bytes(figures, "csv"), "comparison.csv")


@router.get("/{id}/data/{key}")
def download_chart(id: UUID, key: str, service: Service) -> Response:
    comparison = read_comparison(service.database, id)
    results = compared_results(service.database, comparison)
    readers = compared_tables(service.database, comparison)
    return chart_file(comparison_sections(comparison, results, readers), key)


@router.post("/{id}/delete")
def delete_comparison(id: UUID, service: Service) -> Response:
    COMPARISONS.delete(service.database, id)
    return redirect("/comparisons", "The comparison is deleted. Its jobs are kept.")
