"""The Brazilian system as Guigues and Sagastizábal run theirs: fitted inflows, minimum zones and losses.

The loss curves are those of their section 5.1.2. The storable share and the prices of the minimum zones and
of the final target are synthetic. The risk level of 0.19 is the default of `rolling-horizon`.
"""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from app.model.case import Case
from app.model.checks import parse_case

LOSSES_MW = {"south-east": (1010, 5760), "south": (366, 6190), "north-east": (137, 1560), "north": (0, 1e9)}
STORABLE_SHARE, MIN_ZONE, PATHS = 0.85, 0.2, 500
DEMAND_DEVIATION = 0.1


def large(brazil_120: Case, folder: Path, paths: int = PATHS) -> Case:
    """`brazil-120-rolling`. `folder` holds the inflow history."""
    return parse_case(_document(brazil_120, folder, paths))


def small(brazil_120: Case, folder: Path, months: int, paths: int) -> Case:
    """As in their tables 1 and 3: reservoirs start half full and should end so, and demand is uncertain."""
    document = _document(brazil_120, folder, paths)
    system, scenarios = document["system"], document["scenario_set"]
    scenarios["name"], scenarios["horizon"]["steps"][0]["count"] = f"brazil-{months}-rolling", months
    for name, reservoir in system["energy_reservoirs"].items():
        half = reservoir["max_mwh"] / 2
        scenarios["initial_state"]["energy_reservoirs"][name] = {"storage_mwh": half}
        reservoir["final_target"] = {"level_mwh": half, "cost_per_mwh": _shortage_price(system, name)}
    names, series = [system["zones"][zone]["demand_mw"] for zone in LOSSES_MW], scenarios["series"]
    seasons = [
        {"intercept": month.tolist(), "covariance": np.diag(np.square(DEMAND_DEVIATION * month)).tolist()}
        for month in np.transpose([series[name][:12] for name in names])
    ]
    series |= {name: series[name][0] for name in names}
    parameters = {"series": names, "period": "month", "seasons": seasons}
    scenarios["uncertainty"]["sources"].append({"kind": "autoregressive", "parameters": parameters})
    return parse_case(document)


def _document(brazil_120: Case, folder: Path, paths: int) -> dict[str, Any]:
    document: dict[str, Any] = brazil_120.document()
    system, scenarios = document["system"], document["scenario_set"]
    record = {}
    for number, (name, (lossless, saturated)) in enumerate(LOSSES_MW.items()):
        reservoir = system["energy_reservoirs"][name]
        losses = {"lossless_up_to_mw": lossless, "saturated_at_mw": saturated}
        reservoir["run_of_river"] = {"storable_share": STORABLE_SHARE, "losses": losses}
        # A MWh that is missing from the zone for a year costs as much as one that is not served.
        price = _shortage_price(system, name) / 8760
        reservoir["min_zones"] = [{"level_mwh": MIN_ZONE * reservoir["max_mwh"], "cost_per_mwh_hour": price}]
        record[reservoir["inflow_mw"]] = _history(folder / f"hist_{number}.csv")
    scenarios["name"] = "brazil-120-rolling"
    scenarios["series"] |= scenarios["uncertainty"]["stages"][0]["outcomes"][0]["series"]
    history = {"start": "1931-01-01T00:00:00Z", "period": "month", "series": record}
    source = {"kind": "autoregressive", "history": history, "floor": 0}
    scenarios["uncertainty"] = {"kind": "recipe", "sources": [source], "paths": paths, "known_steps": 1}
    return document


def _shortage_price(system: dict[str, Any], zone: str) -> float:
    return float(system["zones"][zone]["shortage_tiers"][0]["cost_per_mwh"])


def _history(path: Path) -> list[float | None]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        _, *years = filter(None, csv.reader(file, delimiter=";"))
    return [None if cell == "NA" else float(cell) for _, *months in years for cell in months]
