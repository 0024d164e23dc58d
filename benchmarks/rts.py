"""A day of RTS-GMLC as a two-stage case: one commitment for many wind scenarios.

The case is that of pglib-uc. The forecast errors are those of the RTS-GMLC series (DOE/NREL/ALLIANCE).
"""

import csv
from pathlib import Path

import numpy as np

from app.formats.case import read_case
from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks import parse_case

FOLDERS = ("pglib-uc", "rts-gmlc-series")
DAY = "2020-07-06"
SCENARIOS = 50
SEED = 0
SHORTAGE_COST, SURPLUS_COST = 10_000, 1_000


def two_stage(data: Path) -> Case:
    """Each scenario adds to the forecast the errors of 48 hours from a midnight drawn from the year."""
    document = read_case(data / "pglib-uc" / "rts_gmlc" / f"{DAY}.json").document()
    system, scenario_set = document["system"], document["scenario_set"]
    (zone,) = system["zones"].values()
    zone |= {"shortage_tiers": [{"cost_per_mwh": SHORTAGE_COST}], "surplus_cost_per_mwh": SURPLUS_COST}
    system["description"] = f"pglib-uc rts_gmlc/{DAY}, with wind forecast errors from RTS-GMLC."
    scenario_set["horizon"]["start"] = f"{DAY}T00:00:00Z"
    hours = scenario_set["horizon"]["steps"][0]["count"]
    forecasts = _hourly(data / "rts-gmlc-series" / "DAY_AHEAD_wind.csv", 1)
    actuals = _hourly(data / "rts-gmlc-series" / "REAL_TIME_wind.csv", 12)
    days = (min(map(len, forecasts.values())) - hours) // 24 + 1
    paths = []
    for day in np.sort(np.random.default_rng(SEED).choice(days, SCENARIOS, replace=False)).tolist():
        series = {}
        for farm, forecast in forecasts.items():
            name = system["renewables"][farm]["max_mw"]
            error = (actuals[farm] - forecast)[24 * day : 24 * day + hours]
            capacity = forecast.max()  # each farm reaches it during the year
            series[name] = (scenario_set["series"][name] + error).clip(0, capacity).round(2).tolist()
        paths.append({"name": f"errors from day {day + 1}", "series": series})
    scenario_set |= {"name": "rts-two-stage", "uncertainty": {"kind": "two_stage", "paths": paths}}
    return parse_case(document)


def _hourly(path: Path, periods_an_hour: int) -> dict[str, Floats]:
    """Each farm's mean power in each hour of the year."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(None, csv.reader(file))
    columns = np.array(rows, dtype=float).T.reshape(len(header), -1, periods_an_hour).mean(axis=2)
    return {name: column for name, column in zip(header, columns, strict=True) if "WIND" in name}
