"""The unit-commitment files of pglib-uc (github.com/power-grid-lib/pglib-uc), as cases."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from app.formats.pglib_file import PglibFile, Point, Renewable, Thermal, parse_file
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.report import Path, spelled
from app.model.checks.rules import ROUNDING
from app.model.checks.wording import LONGEST_TEXT, counted, shown
from app.model.faults import Fault, InvalidInputError

ZONE, RESERVE = "system", "spinning"
START = "2000-01-01T00:00:00Z"  # the files have no dates
# A point this share of its cost above the convex curve, or less, is there by rounding.
CURVE_ROUNDING = 1e-6

_LIMITS = {"min_mw": "power_output_minimum", "max_mw": "power_output_maximum"}
_COMMITMENT = {
    "min_up_hours": "time_up_minimum",
    "min_down_hours": "time_down_minimum",
    "ramp_up_mw_per_hour": "ramp_up_limit",
    "ramp_down_mw_per_hour": "ramp_down_limit",
    "startup_mw": "ramp_startup_limit",
    "shutdown_mw": "ramp_shutdown_limit",
    "must_run": "must_run",
}
_WORDS = _LIMITS | _COMMITMENT | {"output_mw": "mw", "required_mw": "reserves"}
_WORD = re.compile(rf"\b({'|'.join(_WORDS)})\b")


def is_pglib(document: object) -> bool:
    """Whether a document is meant as a pglib-uc file, sound or not."""
    return (
        isinstance(document, Mapping)
        and "system" not in document
        and ("thermal_generators" in document or "time_periods" in document)
    )


def import_pglib(document: object) -> tuple[Case, list[str]]:
    """The case, and the notes that its description keeps. Faults have the file's paths and field names."""
    file = parse_file(document)
    notes = list(_notes(file))
    try:
        return parse_case(_case(file, " ".join(notes))), notes
    except InvalidInputError as error:
        origins = {spelled(ours): spelled(theirs) for ours, theirs in _origins(file)}
        raise InvalidInputError(_traced(fault, origins) for fault in error.faults) from None


def _case(file: PglibFile, description: str) -> dict[str, Any]:
    series = {"demand": file.demand, "reserves": file.reserves}
    units = {name: _unit(unit) for name, unit in file.thermal_generators.items()}
    renewables = {
        name: _renewable(name, number, renewable, series)
        for number, (name, renewable) in enumerate(file.renewable_generators.items())
    }
    return {
        "format_version": 1,
        "system": {
            "description": description,
            "zones": {ZONE: {"demand_mw": "demand"}},
            "reserves": {RESERVE: {"required_mw": "reserves"}},
            "thermal_units": units,
            "renewables": renewables,
        },
        "scenario_set": {
            "horizon": {"start": START, "steps": [{"count": file.time_periods, "hours": 1}]},
            "initial_state": {
                "thermal_units": {name: _state(unit) for name, unit in file.thermal_generators.items()}
            },
            "series": series,
        },
    }


def _notes(file: PglibFile) -> Iterator[str]:
    yield "From a pglib-uc file, which has no dates: the start is a placeholder."
    thinned = [
        name
        for name, unit in file.thermal_generators.items()
        if 1 < len(_kept_points(unit.piecewise_production)) < len(unit.piecewise_production)
    ]
    if thinned:
        names = ", ".join(map(shown, thinned[:10])) + (" and others" if len(thinned) > 10 else "")
        yield (
            f"The curves of {counted(len(thinned), 'unit')} ({names}) leave out points that were repeated, "
            "or above the convex curve by at most a millionth of their cost."
        )


def _unit(unit: Thermal) -> dict[str, Any]:
    commitment = {ours: getattr(unit, theirs) for ours, theirs in _COMMITMENT.items()}
    commitment["must_run"] = bool(unit.must_run)
    commitment["start_categories"] = [{"hours_off": each.lag, "cost": each.cost} for each in unit.startup]
    fields = {"zone": ZONE} | {ours: getattr(unit, theirs) for ours, theirs in _LIMITS.items()}
    points = [unit.piecewise_production[number] for number in _kept_points(unit.piecewise_production)]
    if len(points) == 1:
        return fields | {"commitment": {"no_load_cost_per_hour": points[0].cost, **commitment}}
    curve = [{"output_mw": point.mw, "cost_per_hour": point.cost} for point in points]
    for end, limit in ((curve[0], unit.power_output_minimum), (curve[-1], unit.power_output_maximum)):
        if math.isclose(end["output_mw"], limit, rel_tol=ROUNDING):
            end["output_mw"] = limit
    return fields | {"cost_curve": curve, "commitment": commitment}


def _kept_points(points: list[Point]) -> list[int]:
    """Leaves out repeats, and bends that are only rounding. Any worse fault is kept for the checks."""
    distinct = [0, *(number for number, (a, b) in enumerate(pairwise(points), 1) if a != b)]
    if any(points[a].mw >= points[b].mw for a, b in pairwise(distinct)):
        return distinct
    hull: list[int] = []
    for number in distinct:
        while len(hull) > 1 and _slope(points, hull[-2], hull[-1]) > _slope(points, hull[-1], number):
            hull.pop()
        hull.append(number)
    if len(hull) == len(distinct):
        return distinct
    mw, cost = np.array([(point.mw, point.cost) for point in points]).T
    above = cost - np.interp(mw, mw[hull], cost[hull])
    return hull if (above <= CURVE_ROUNDING * abs(cost)).all() else distinct


def _slope(points: list[Point], low: int, high: int) -> float:
    return (points[high].cost - points[low].cost) / (points[high].mw - points[low].mw)


def _state(unit: Thermal) -> dict[str, Any]:
    hours = unit.time_up_t0 if unit.unit_on_t0 else unit.time_down_t0
    return {"on": bool(unit.unit_on_t0), "hours": hours, "output_mw": unit.power_output_t0}


def _renewable(
    name: str, number: int, renewable: Renewable, series: dict[str, list[float]]
) -> dict[str, Any]:
    """Adds its series. Their names end in the limit or in a number, so that none can clash."""
    fields: dict[str, Any] = {"zone": ZONE}
    for ours, theirs in _LIMITS.items():
        values, label = getattr(renewable, theirs), f"{name} {ours}"
        if ours == "max_mw" or any(values):
            fields[ours] = label if len(label) <= LONGEST_TEXT else f"{ours} of renewable {number}"
            series[fields[ours]] = values
    return fields


def _origins(file: PglibFile) -> Iterator[tuple[Path, Path]]:
    """Each place in the case where a fault may be found, with its place in the file."""
    yield ("scenario_set", "horizon", "steps"), ("time_periods",)
    yield ("scenario_set", "series"), ("renewable_generators",)
    yield ("system", "reserves", RESERVE, "required_mw"), ("reserves",)
    for name in file.renewable_generators:
        for ours, theirs in _LIMITS.items():
            yield ("system", "renewables", name, ours), ("renewable_generators", name, theirs)
    for name, unit in file.thermal_generators.items():
        source = ("thermal_generators", name)
        yield (
            ("scenario_set", "initial_state", "thermal_units", name, "output_mw"),
            (*source, "power_output_t0"),
        )
        for within, origin in _unit_origins(unit):
            yield ("system", "thermal_units", name, *within), (*source, *origin)


def _unit_origins(unit: Thermal) -> Iterator[tuple[Path, Path]]:
    yield from (((ours,), (theirs,)) for ours, theirs in _LIMITS.items())
    yield from ((("commitment", ours), (theirs,)) for ours, theirs in _COMMITMENT.items())
    for number in range(len(unit.startup)):
        for ours, theirs in (("hours_off", "lag"), ("cost", "cost")):
            yield ("commitment", "start_categories", number, ours), ("startup", number, theirs)
    for kept, number in enumerate(_kept_points(unit.piecewise_production)):
        yield ("cost_curve", kept), ("piecewise_production", number)
        yield ("cost_curve", kept, "output_mw"), ("piecewise_production", number, "mw")


def _traced(fault: Fault, origins: dict[str, str]) -> Fault:
    message = _WORD.sub(lambda word: _WORDS[word[0]], fault.message)
    return Fault(path=origins.get(fault.path, fault.path), message=message)
