"""Inflows: the first week as recorded, and each later week drawn from the sample years."""

import math
from typing import NamedTuple

import numpy as np

from app.formats.jade.draft import Document, Draft
from app.formats.jade.rivers import find_place
from app.formats.jade.weekly import WEEKS_PER_YEAR, Week, Weekly
from app.model.arrays import Floats


class _Site(NamedTuple):
    first_week_m3s: float
    record_m3s: dict[Week, float]
    """What the later weeks draw from."""


def add_inflows(draft: Draft) -> None:
    table, regions = draft.stacked("inflows.csv", "INFLOW_REGION")
    sheet, records = table.sheet, {}
    network = all(draft.sheets[f"{file}.csv"].header_line for file in ("hydro_stations", "hydro_arcs"))
    for site in sheet.columns_besides("YEAR", "WEEK"):
        if place := find_place(draft, site):
            kind, name = place
            draft.system[kind][name]["inflow_m3s"] = series = f"inflow {name}"
            records[series] = _record(draft, table, site)
        elif network:
            message = "is no reservoir, and no station or arc starts or ends there"
            draft.findings.fault(sheet.file, message, sheet.header_line, site)
    if regions:
        draft.findings.notes.append(f"{sheet.file}: the row INFLOW_REGION is not carried over.")
    if draft.settings.weeks and records:
        _add_outcomes(draft, records)


def _record(draft: Draft, table: Weekly, site: str) -> _Site:
    settings = draft.settings
    first = settings.weeks[:1]
    drawn = [Week(year, week.week) for year in settings.sample_years for week in settings.weeks[1:]]
    span = settings.correlation_weeks
    history = _whole_years([*table.rows, *drawn]) if span > 1 else drawn
    values = table.column(site, [*first, *history])
    known, flows = values[0] if first else math.nan, values[len(first) :]
    if span > 1 and history:
        flows = adjust_for_correlation(np.reshape(flows, (-1, WEEKS_PER_YEAR)), span).ravel().tolist()
    elif any(flow < 0 for flow in flows):
        draft.findings.notes.append(
            f"inflows.csv: {site} keeps its negative inflows, which JADE sets to zero."
        )
    return _Site(known, dict(zip(history, flows, strict=True)))


def _whole_years(weeks: list[Week]) -> list[Week]:
    years = range(min(weeks).year, max(weeks).year + 1) if weeks else ()
    return [Week(year, week + 1) for year in years for week in range(WEEKS_PER_YEAR)]


def adjust_for_correlation(flows: Floats, span: int) -> Floats:
    """The dependent inflow adjustment of DOASA and JADE, for a record with a row per year.

    Weeks drawn independently understate long droughts. So each week's deviation from its mean becomes that
    of the total of the `span` weeks from it on, over the square root of `span`. Flows are then kept from
    falling below zero, and scaled back to the week's mean. The record's end wraps round to its start.
    """
    totals = np.sum([np.roll(flows, -ahead) for ahead in range(span)], axis=0)
    mean = flows.mean(axis=0)
    widened = np.maximum(0.0, mean + (totals - totals.mean(axis=0)) / math.sqrt(span))
    widened_mean = widened.mean(axis=0)
    ratios = np.divide(widened, widened_mean, out=np.ones_like(widened), where=widened_mean > 0)
    return np.asarray(ratios * mean)


def _add_outcomes(draft: Draft, records: dict[str, _Site]) -> None:
    (first, *later), years = draft.settings.weeks, draft.settings.sample_years
    if len(years) == 1:
        for series, (known, record) in records.items():
            draft.scenario_set["series"][series] = [known, *(record[Week(years[0], w.week)] for w in later)]
        return

    def outcome(week: Week) -> Document:
        return {"name": str(week.year), "series": {name: flows[week] for name, (_, flows) in records.items()}}

    recorded = {"name": str(first.year), "series": {name: known for name, (known, _) in records.items()}}
    stages = [[recorded], *([outcome(Week(year, week.week)) for year in years] for week in later)]
    draft.scenario_set["uncertainty"] = {
        "kind": "independent",
        "stages": [{"outcomes": outcomes} for outcomes in stages],
    }
