"""The form that gives a replan a measured state."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from uuid import UUID

from fastapi import Request, Response

from app.api.inputs import Service
from app.model.checks.wording import counted
from app.model.faults import InvalidInputError
from app.model.state import State
from app.services.replans import pushes, replans
from app.web.cases.kinds import KINDS
from app.web.cases.links import Links
from app.web.cases.opened import SHOW_AND_SAVE
from app.web.editor.building import group_of
from app.web.editor.clock import clock_text, read_clock
from app.web.editor.form import Form
from app.web.editor.parts import Entry
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.routing import page_router

router = page_router("/replans")
_MEASURED = ("reservoirs", "energy_reservoirs", "storage_units", "peak_contracts", "thermal_units")


@router.api_route("/{id}/measurement", methods=SHOW_AND_SAVE)
def measure(id: UUID, request: Request, service: Service, posted: Posted) -> Response:
    replan, text = replans.read_replan(service.database, id)
    case = json.loads(text)["case"]
    states, zone = (
        case["scenario_set"].get("initial_state", {}),
        case["scenario_set"]["horizon"].get("time_zone", "UTC"),
    )
    choices = {kind: [(name, name) for name in states[kind]] for kind in _MEASURED if states.get(kind)}
    group = group_of(State, choices, only=choices)
    tables = {
        kind: replace(rows, label=KINDS[kind].title, hint="", required=True)
        for kind, rows in group.parts.items()
    }
    form, now = Form(posted.values if request.method == "POST" else None), datetime.now(UTC).replace(second=0)
    form.add("time", Entry(label="Measured at", unit=zone, kind="time", required=True), clock_text(now, zone))
    form.add("state", replace(group, parts=tables, required=True))
    if form.is_posted:
        try:
            state = {kind: entries for kind, entries in form.read("state").items() if entries}
            try:
                time = read_clock(form.read("time") or "", zone).isoformat()
            except ValueError as error:
                form.refuse("time", "Measured at", str(error))
            form.require_readable()
            taken = posted.once(lambda: pushes.check_measurement(id, {"time": time, "state": state}))["taken"]
            return redirect(f"/replans/{id}", f"Took {counted(len(taken), 'measurement')} for the next run.")
        except InvalidInputError as error:
            form.show(error.faults)
    values = {"replan": replan, "form": form, "links": Links("", lambda: case["system"])}
    return render(request, "replans/measurement.html", 422 if form.is_posted else 200, **values)
