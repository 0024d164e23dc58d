"""The form that gives a replan a forecast from a file."""

import json
from uuid import UUID

import numpy as np
from fastapi import Request, Response

from app.api.inputs import Service
from app.formats.series import SeriesTable
from app.model.checks.wording import listed
from app.model.faults import Fault, InvalidInputError
from app.model.scenario_set import Horizon, Steps
from app.services.editing import Document
from app.services.replans import pushes, replans
from app.web.cases.links import Links
from app.web.cases.opened import SHOW_AND_SAVE
from app.web.editor.form import Form
from app.web.editor.series_file import SeriesFile
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.routing import page_router

router = page_router("/replans")


@router.api_route("/{id}/forecast", methods=SHOW_AND_SAVE)
def forecast(id: UUID, request: Request, service: Service, posted: Posted) -> Response:
    replan, text = replans.read_replan(service.database, id)
    definition, form = json.loads(text), Form(posted.values if request.method == "POST" else None)
    case, names = definition["case"], list(definition.get("forecasts", {}))
    file, is_ready = SeriesFile(form, case["system"], names), False
    if form.is_posted:
        zone = case["scenario_set"]["horizon"].get("time_zone", "UTC")
        try:
            table = file.read(
                posted.files("file"), zone, names[0] if len(names) == 1 else None, may_add=False
            )
            document = _as_forecast(file, table, zone)
            if posted.text("then"):
                taken = posted.once(lambda: pushes.check_forecast(id, document))["taken"]
                return redirect(f"/replans/{id}", f"Took the forecast of {listed(taken or ['nothing'])}.")
            is_ready = True
        except InvalidInputError as error:
            form.show(error.faults)
    status = 422 if posted.text("then") else 200
    values = {"replan": replan, "form": form, "file": file, "links": Links("", lambda: case["system"])}
    return render(request, "replans/forecast.html", status, is_ready=is_ready, **values)


def _as_forecast(file: SeriesFile, table: SeriesTable, time_zone: str) -> Document:
    """On the file's own steps, since each run takes the means over its own."""
    report, hours = table.report, np.diff(table.record.axis.edges) / 3600
    if np.ptp(hours) == 0:
        steps = Steps(count=report.steps, hours=float(hours[0]))
    elif report.step in ("day", "week", "month"):
        steps = Steps.model_validate({"count": report.steps, "calendar": report.step})
    else:
        message = "has steps of differing lengths; set the option `resample`"
        raise InvalidInputError([Fault(path=report.source, message=message)])
    fitted = table.on_steps(
        Horizon(start=report.start, time_zone=time_zone, steps=[steps]), file.units, file.targets
    )
    series = {file.targets[column]: values for column, values in fitted.items()}
    return {
        "start": report.start.isoformat(),
        "step_hours": steps.hours,
        "calendar": steps.calendar,
        "series": series,
    }
