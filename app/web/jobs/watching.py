"""One job: where it stands, how its bounds converge, and why it failed."""

import json
from uuid import UUID

import pyarrow as pa
from fastapi import Request, Response

from app.api.downloads import attachment
from app.api.inputs import Service
from app.formats.exports import table_bytes
from app.model.generation import Generation
from app.planning.registry import METHODS
from app.reports.chart import BLUE, ORANGE, Chart, axis, layout
from app.reports.options import option_rows
from app.services import jobs
from app.services.errors import ConflictError
from app.services.job_titles import titled
from app.services.results import read_scenarios
from app.services.views import FINAL_STATUSES, GENERATION, Job
from app.store.database import Database
from app.web.jobs.failures import EXPLANATIONS, missed_rules
from app.web.rendering import redirect, render
from app.web.routing import page_router

PHASES = {
    "compiling": "Preparing the solver, which happens once on a machine",
    "generating": "Drawing the scenarios",
    "building": "Building the model",
    "solving": "Solving",
    "simulating": "Simulating the policy",
    "auditing": "Auditing the plan",
}
COLUMNS = pa.schema(
    {"seconds": pa.float64(), "iteration": pa.int64(), "lower_bound": pa.float64(), "objective": pa.float64()}
)
# `job.js` fills the traces from the job's events; `meta` names the field of each.
BOUNDS = Chart(
    "bounds",
    "Cost and bound",
    "No plan can cost less than the bound. The costs here are from before the audit.",
    [
        {
            "meta": field,
            "name": name,
            "mode": "lines+markers",
            "x": [],
            "y": [],
            "line": line,
            "marker": {"size": 5},
        }
        for field, name, line in (
            ("objective", "Cost", {"color": ORANGE, "shape": "hv"}),
            ("lower_bound", "Proven bound", {"color": BLUE, "shape": "hv", "dash": "dash"}),
        )
    ],
    layout(
        axis("Seconds of solving", rangemode="tozero"), axis("Cost"), showlegend=True, hovermode="x unified"
    ),
    COLUMNS.empty_table(),
)

router = page_router("/jobs/{id}")


@router.get("")
def job_page(id: UUID, request: Request, service: Service) -> Response:
    job = jobs.read_job(service.database, id)
    if job.status == "succeeded" and job.has_result:
        return redirect(f"/jobs/{id}/result")
    return _show(request, service.database, job)


@router.get("/history")
def job_history_page(id: UUID, request: Request, service: Service) -> Response:
    return _show(request, service.database, jobs.read_job(service.database, id))


@router.get("/bounds")
def job_bounds(id: UUID, service: Service) -> Response:
    """Those of the latest attempt, as the chart shows them."""
    rows: list[dict[str, object]] = []
    after = 0
    while events := jobs.read_events(service.database, id, after)[0]:
        after = events[-1].number
        for event in events:
            if event.data.get("status") == "running":
                rows = []
            elif event.data.get("lower_bound") is not None or event.data.get("objective") is not None:
                rows.append(event.data)
    return attachment(table_bytes(pa.Table.from_pylist(rows, COLUMNS), "csv"), "bounds.csv")


@router.post("/cancel")
def cancel_from_page(id: UUID, service: Service) -> Response:
    try:
        jobs.cancel(service.database, id)
    except ConflictError:
        return redirect(f"/jobs/{id}", "The job had ended already.")
    return redirect(f"/jobs/{id}")


def _show(request: Request, database: Database, job: Job) -> Response:
    [row], generation = titled(database, [job]), None
    if job.method == GENERATION and job.has_scenarios:
        generation = Generation.model_validate(json.loads(read_scenarios(database, job.id))["generation"])
    return render(
        request,
        "jobs/job.html",
        row=row,
        job=job,
        plans=job.method in METHODS,
        is_live=job.status not in FINAL_STATUSES,
        phases=PHASES,
        bounds=BOUNDS,
        options=option_rows(job.options) if job.method in METHODS else [],
        explanation=job.error and EXPLANATIONS[job.error.kind],
        missed=missed_rules(database, job),
        generation=generation,
        sources=jobs.read_jobs(database, [each for each in (job.policy_id, job.final_values_from) if each]),
    )
