"""The list of replans, one replan with its history, one run, and the buttons on them."""

import json
from typing import Any
from uuid import UUID

from fastapi import Request, Response

from app.api.inputs import DEFAULT_LIMIT, Cursor, Service
from app.reports.numbers import percent
from app.reports.result.headline import CUT_SHORT
from app.reports.rows.verdict import COST_KINDS, ENDINGS
from app.reports.wording import sentence
from app.services.replans import latest, replans
from app.services.replans.views import Run, Terms
from app.web.cases.links import Links
from app.web.editor.clock import on_the_clock
from app.web.editor.labels import in_plain_words
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.replans.schedule import Schedule
from app.web.routing import page_router

router = page_router("/replans")
RUNS_A_PAGE = 20


@router.get("")
def list_replans(request: Request, service: Service, cursor: Cursor = None) -> Response:
    page = replans.list_replans(service.database, cursor, DEFAULT_LIMIT)
    states = [latest.read_latest(service.database, each.id) for each in page.items]
    return render(request, "replans/list.html", page=page, states=states)


@router.get("/{id}")
def show_replan(id: UUID, request: Request, service: Service, cursor: Cursor = None) -> Response:
    state, runs = (
        latest.read_latest(service.database, id),
        replans.list_runs(service.database, id, cursor, RUNS_A_PAGE),
    )
    failed = [alarm.run_id for alarm in state.alarms if alarm.kind == "failed" and alarm.run_id]
    values = _about(service, id) | {"failed": [replans.read_run(service.database, id, run) for run in failed]}
    return render(request, "replans/replan.html", latest=state, runs=runs, **values)


@router.get("/{id}/runs/{run_id}")
def show_run(id: UUID, run_id: UUID, request: Request, service: Service) -> Response:
    return render(
        request, "replans/run.html", run=replans.read_run(service.database, id, run_id), **_about(service, id)
    )


@router.post("/{id}/runs")
def run_now(id: UUID, form: Posted) -> Response:
    form.once(lambda: replans.run_now(id))
    return redirect(f"/replans/{id}", "A run is on its way.")


@router.post("/{id}/pause")
def pause(id: UUID, service: Service) -> Response:
    replans.set_paused(service.database, id, True)
    return redirect(f"/replans/{id}", "Paused. Nothing falls due until you resume it.")


@router.post("/{id}/resume")
def resume(id: UUID, service: Service) -> Response:
    replans.set_paused(service.database, id, False)
    return redirect(f"/replans/{id}", "Resumed.")


@router.post("/{id}/delete")
def delete(id: UUID, service: Service) -> Response:
    replans.delete(service.database, id, None)
    return redirect("/replans", "The replan is deleted. Its jobs are kept.")


def _about(service: Service, replan_id: UUID) -> dict[str, Any]:
    replan, text = replans.read_replan(service.database, replan_id)
    definition = json.loads(text)
    case = definition.pop("case")
    terms, zone = Terms.model_validate(definition), case["scenario_set"]["horizon"].get("time_zone", "UTC")

    return {
        "replan": replan,
        "terms": terms,
        "schedule": Schedule.of(terms.cron),
        "zone": zone,
        "links": Links("", lambda: case["system"]),
        "plain": lambda message: on_the_clock(in_plain_words(message), zone),
        "about_cost": _about_cost,
    }


def _about_cost(run: Run) -> str:
    said = [COST_KINDS[run.objective_kind]] if run.objective_kind else []
    if run.gap is not None:
        said.append(f"the gap is {percent(run.gap)}")
    if run.termination in CUT_SHORT:
        said.append(ENDINGS[run.termination])
    return " ".join(map(sentence, said))
