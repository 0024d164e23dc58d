"""The form that makes a replan of a case, or revises one."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import get_args
from uuid import UUID

from fastapi import Request, Response

from app.api.inputs import Service
from app.model.faults import InvalidInputError
from app.model.replan import StateKind
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.registry import AUTO, METHODS
from app.planning.replanning.refusals import SHORTEST_CYCLE_HOURS
from app.reports.wording import method_name
from app.services import cases
from app.services.conditions import etag
from app.services.editing import Document
from app.services.editing.series import series_names
from app.services.errors import StaleError
from app.services.replans import replans
from app.services.replans.definition import VALUE_WATER
from app.services.replans.views import Terms
from app.web.cases.links import Links
from app.web.cases.opened import SHOW_AND_SAVE
from app.web.editor.building import group_of
from app.web.editor.clock import time_zones
from app.web.editor.form import Form
from app.web.editor.labels import label_of
from app.web.editor.parts import Group
from app.web.forms import Posted
from app.web.jobs.options import OptionEntry
from app.web.jobs.run_form import SHARED
from app.web.rendering import redirect, render
from app.web.replans.schedule import FREQUENCIES, WEEKDAYS, Schedule
from app.web.routing import page_router

router = page_router("/replans")
MOST_CHOICES = 500
_HINTS = {
    "name": "",
    "time_zone": "Of the schedule's clock.",
    "roll_by": "Each run plans from the next such start, counted from the case's own.",
    "lead_hours": "The least time from a run to the start of its horizon. -24 plans the day that has begun.",
    "repeats": "How the series that are not forecast go on past the case's horizon.",
    "forecasts": "The series that get new values before each run. A run fails if one is missing or too old.",
    "measurements": "A run fails if one of these has gone unmeasured for too long.",
    "priority": "From -100 to 100. Of the jobs that wait, the highest starts first.",
}


@router.api_route("/new", methods=SHOW_AND_SAVE)
def new_replan(request: Request, service: Service, posted: Posted, case: UUID | None = None) -> Response:
    if case is None:
        return render(
            request, "replans/choose.html", cases=cases.list_cases(service.database, None, MOST_CHOICES).items
        )
    info = cases.read_info(service.database, case)
    document = cases.read_document(service.database, info)

    def save(definition: Document) -> Response:
        made = posted.once(lambda: replans.check_replan(service.settings, definition))
        return redirect(f"/replans/{made['id']}", "The replan is made, and will run on its schedule.")

    definition = _suggested(info.name, ScenarioSet.model_validate(document["scenario_set"])) | {
        "case": document
    }
    return _edit(request, service, posted, definition, save, f"/cases/{case}", replan=None, info=info)


@router.api_route("/{id}/edit", methods=SHOW_AND_SAVE)
def edit_replan(id: UUID, request: Request, service: Service, posted: Posted) -> Response:
    replan, text = replans.read_replan(service.database, id)
    stored, choices = json.loads(text), cases.list_cases(service.database, None, MOST_CHOICES).items
    definition, address = dict(stored), ""
    for info in (each for each in choices if str(each.id) == posted.text("from_case")):
        definition["case"], address = cases.read_document(service.database, info), f"/cases/{info.id}"
    version = int(given) if (given := posted.text("version")[:10]).isdecimal() else replan.version

    def save(revised: Document) -> Response:
        if revised == stored:
            return redirect(f"/replans/{id}", "Nothing was changed.")
        replans.revise(service.database, service.settings, id, etag(version), revised)
        return redirect(f"/replans/{id}", "The replan is revised. Its history and its state are kept.")

    return _edit(
        request, service, posted, definition, save, address, replan=replan, cases=choices, revision=version
    )


def _edit(
    request: Request,
    service: Service,
    posted: Posted,
    definition: Document,
    save: Callable[[Document], Response],
    case_address: str,
    **values: object,
) -> Response:
    form, status = Form(posted.values if request.method == "POST" else None), 200
    form.add("terms", _terms(service, definition["case"]), definition)
    schedule = Schedule.of(definition["cron"])
    if form.is_posted:
        schedule = Schedule(*(posted.text(name) for name in Schedule._fields))
        try:
            revised = form.read_whole("terms")
            form.stands_for("cron", "Schedule", "cron")
            try:
                revised["cron"] = schedule.written()
            except ValueError as error:
                form.refuse("at", "At", str(error))
            form.require_readable()
            return save(revised)
        except InvalidInputError as error:
            form.show(error.faults)
            status = 422
        except StaleError:
            status = 409
    links = Links(case_address, lambda: definition["case"]["system"])
    choices = {"frequencies": FREQUENCIES, "weekdays": WEEKDAYS}
    return render(
        request,
        "replans/form.html",
        status,
        form=form,
        schedule=schedule,
        links=links,
        is_stale=status == 409,
        **choices,
        **values,
    )


def _terms(service: Service, case: Document) -> Group:
    others = replans.list_replans(service.database, None, MOST_CHOICES).items
    choices = {
        "time_zone": time_zones(),
        "forecasts": [(name, name) for name in series_names(case["scenario_set"])],
        "measurements": [(kind, label_of(kind)[0]) for kind in get_args(StateKind)],
        "method": [
            (AUTO, "Choose for me"),
            *((name, method_name(name)) for name, method in METHODS.items() if method.plans),
        ],
        "replan_id": [(str(each.id), each.name) for each in others if each.method in VALUE_WATER],
    }
    parts = group_of(Terms, choices, Terms.model_fields.keys() - {"cron", "options"}).parts
    hinted = {key: replace(part, hint=_HINTS.get(key, part.hint)) for key, part in parts.items()}
    limits = {key: OptionEntry.of(SHARED[key]) for key in ("time_limit_seconds", "gap")}
    options = Group(label="Limits of each run", parts=limits)
    return Group(label="", parts=hinted | {"options": options}, required=True)


def _suggested(name: str, scenario_set: ScenarioSet) -> Document:
    """A schedule that suits the length of the steps, and the longest cycle that the horizon holds."""
    hours = Timeline.of(scenario_set.horizon).step_hours
    roll_by, cron = ("day", "0 6 * * *") if hours[0] <= 25 else ("week", "0 6 * * 1")
    if hours[0] > 169:
        roll_by, cron = ("month", "0 6 1 * *") if hours[0] > 600 else ("step", cron)
    terms: Document = {
        "name": name,
        "cron": cron,
        "time_zone": scenario_set.horizon.time_zone,
        "roll_by": roll_by,
    }
    cycles = [cycle for cycle, least in SHORTEST_CYCLE_HOURS.items() if hours.sum() >= least]
    return terms | ({"repeats": cycles[-1]} if cycles else {})
