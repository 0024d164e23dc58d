"""A case at a glance, and its jobs."""

from typing import Literal

from fastapi import Response

from app.api.inputs import DEFAULT_LIMIT, Cursor
from app.model.timeline import Timeline
from app.services import cases
from app.services.editing.series import uncertain_series
from app.web.cases.drawing.rivers import draw_rivers
from app.web.cases.drawing.zones import draw_zones
from app.web.cases.kinds import KINDS
from app.web.cases.opened import Opened
from app.web.cases.pictures.canvas import Canvas
from app.web.cases.pictures.series import series_charts
from app.web.cases.pictures.structure import demand_set_charts
from app.web.cases.pictures.words import describe_steps, describe_uncertainty
from app.web.routing import page_router

router = page_router("/cases/{id}")
FIRST_RIVERS, MOST_RIVERS = 12, 300


@router.get("")
def overview(opened: Opened, rivers: Literal["first", "all"] = "first") -> Response:
    system, scenario_set = opened.case.system, opened.case.scenario_set
    timeline, canvas = Timeline.of(scenario_set.horizon), Canvas(opened.case)
    drawn, river_count = draw_rivers(system, FIRST_RIVERS if rivers == "first" else MOST_RIVERS)
    demands = [zone.demand_mw for zone in system.zones.values() if zone.demand_mw in scenario_set.series]
    shown = [*uncertain_series(opened.document["scenario_set"]), *map(str, demands)][:1]
    return opened.show(
        "overview",
        case=opened.case,
        faults=opened.faults,
        counts=[(kind, count) for key, kind in KINDS.items() if (count := len(getattr(system, key)))],
        hours=float(timeline.elapsed_hours[-1]),
        steps=describe_steps(timeline),
        uncertainty=describe_uncertainty(canvas),
        zones=draw_zones(system),
        rivers=drawn,
        river_count=river_count,
        kinds=KINDS,
        charts=demand_set_charts(canvas)
        or [chart for name in shown for chart in series_charts(canvas, name)[:1]],
    )


@router.get("/jobs")
def case_jobs(opened: Opened, cursor: Cursor = None) -> Response:
    database = opened.service.database
    page = cases.list_case_jobs(database, opened.info, cursor, DEFAULT_LIMIT)
    versions = cases.list_versions(database, opened.info)[::-1]
    numbers = {(each.system_version, each.scenario_set_version): n for n, each in enumerate(versions, 1)}
    return opened.show("jobs", page=page, numbers=numbers)
