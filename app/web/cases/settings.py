"""What applies to a whole case: its horizon, its attitude to risk, and its description."""

from copy import deepcopy

from fastapi import Response

from app.model.checks.limits import MOST_STEPS
from app.model.scenario_set import Horizon, ScenarioSet
from app.model.system import System
from app.services.editing import Document
from app.services.editing.series import refit, series_names
from app.web.cases.opened import SHOW_AND_SAVE, Opened
from app.web.editor.building import group_of
from app.web.editor.clock import clock_text, read_clock, time_zones
from app.web.editor.parts import Entry
from app.web.editor.typed import series_text
from app.web.routing import page_router

router = page_router("/cases/{id}")

_START = Entry(label="Start", kind="time", required=True, hint="On the clock of the time zone.")
_REFIT = Entry(
    label="If the number of steps changes",
    kind="choice",
    default="Leave the series as they are",
    choices=[("hold", "Cut them, or hold their last value"), ("repeat", "Cut them, or repeat them")],
    hint="Series go by the step, whatever its date and length.",
)


@router.api_route("/settings", methods=SHOW_AND_SAVE)
def settings(opened: Opened) -> Response:
    form, given, horizon = opened.form, opened.document["scenario_set"], opened.case.scenario_set.horizon
    start = clock_text(horizon.start, horizon.time_zone)
    form.add("start", _START, start)
    form.add(
        "horizon",
        group_of(Horizon, {"time_zone": time_zones()}, Horizon.model_fields.keys() - {"start"}),
        given["horizon"],
    )
    form.add("refit", _REFIT)
    form.add("scenario_set", group_of(ScenarioSet, only=["risk"]), given)
    form.add(
        "system", group_of(System, only=["description", "co2_price_per_tonne"]), opened.document["system"]
    )

    def change(document: Document) -> str:
        document |= deepcopy({key: form.read(key) for key in ("system", "scenario_set")})
        new = document["scenario_set"]["horizon"] = form.read("horizon", "scenario_set", "horizon")
        typed, zone = form.read("start", "scenario_set", "horizon", "start"), new.get("time_zone", "UTC")
        if (typed, zone) != (start, horizon.time_zone):
            try:
                new["start"] = read_clock(typed or "", zone).isoformat()
            except ValueError as error:
                form.refuse("start", "Start", str(error))
        counts = [run.get("count", 1) for run in new["steps"]]
        is_sound = all(isinstance(each, int) and each > 0 for each in counts) and sum(counts) <= MOST_STEPS
        if (rule := form.read("refit")) and is_sound:
            before = sum(run.count for run in horizon.steps)
            refit(document["scenario_set"], before, sum(counts), repeat=rule == "repeat")
        return "Changed the settings" if new == given["horizon"] else "Changed the horizon"

    series = [series_text(name) for name in series_names(given)]
    return opened.edit("settings", change, f"{opened.links.case}/settings", series=series)
