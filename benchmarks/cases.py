"""Builds the reference cases from public data: `python -m benchmarks.cases NAME OUT.json`.

The Brazilian system is that of Shapiro, Tekaya, da Costa and Soares (EJOR 224(2), 2013), as published with
MSPPy. Its files count energy in MW-months and price that energy with no factor for the hours of a month.
Here a month is 730 hours, so storage is multiplied and prices are divided by 730, and costs keep their unit.
"""

import argparse
import csv
import json
import os
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.timeline import HOURS_PER_YEAR
from benchmarks import rolling_case, rts

MONTH_HOURS = 730.0
DISCOUNT_PER_MONTH = 0.9906
SPILL_COST = 0.001
SUBSYSTEMS = ("south-east", "south", "north-east", "north")
NODES = (*SUBSYSTEMS, "transshipment")
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
FIRST_INFLOW_A = "earlier/hydro_5968ccd.csv"
FIRST_INFLOW_B = "earlier/hydro_4f0a926.csv"

Table = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Brazil:
    stages: int
    hydro_file: str
    history_lag: int = 0
    """How many months a stage's inflow record or model lies behind its demand, as in the published run."""
    risk: dict[str, float] | None = None
    autoregressive: bool = False
    """Whether inflows follow the published model rather than the years on record."""


BRAZIL = {
    "brazil-3": Brazil(3, FIRST_INFLOW_A),
    "brazil-3-risk": Brazil(3, FIRST_INFLOW_B, 1, {"cvar_weight": 0.9, "tail_probability": 0.05}),
    "brazil-120": Brazil(120, FIRST_INFLOW_A),
    "brazil-120-ar": Brazil(120, FIRST_INFLOW_B, 1, autoregressive=True),
}
ROLLING = "brazil-120-rolling"
# The folders of public data that each case needs.
CASES = dict.fromkeys([*BRAZIL, ROLLING], ("brazil-4-subsystems",)) | {"rts-two-stage": rts.FOLDERS}


def reference_data() -> Path:
    return Path(os.environ.get("HEADRACE_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))


def build(name: str, data: Path) -> Case:
    """One of `CASES`, from the folder that holds the public data."""
    if name == ROLLING:
        return rolling_case.large(build("brazil-120", data), data / "brazil-4-subsystems")
    if name not in BRAZIL:
        return rts.two_stage(data)
    variant, folder = BRAZIL[name], data / "brazil-4-subsystems"
    hydro = _read(folder / variant.hydro_file)
    return parse_case(
        {
            "format_version": 1,
            "system": _system(folder, hydro),
            "scenario_set": {"name": name, **_scenario_set(folder, hydro, variant)},
        }
    )


def _read(path: Path, delimiter: str = ",") -> Table:
    """Numbers by row label and column label, without the rows that have gaps."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(None, csv.reader(file, delimiter=delimiter))
    return {
        label: dict(zip(header[1:], map(float, cells), strict=True))
        for label, *cells in rows
        if "NA" not in cells
    }


def _system(folder: Path, hydro: Table) -> dict[str, Any]:
    tiers = [
        {"cost_per_mwh": tier["OBJ"] / MONTH_HOURS, "max_share": tier["DEPTH"]}
        for tier in _read(folder / "deficit.csv").values()
    ]
    zones = {zone: {"demand_mw": f"demand-{zone}", "shortage_tiers": tiers} for zone in SUBSYSTEMS}
    return {
        "name": "Brazil, four subsystems",
        "zones": {**zones, NODES[-1]: {}},
        "lines": _lines(folder),
        "thermal_units": {
            f"{zone}-{label}": {
                "zone": zone,
                "min_mw": unit["LB"],
                "max_mw": unit["UB"],
                "cost_per_mwh": unit["OBJ"] / MONTH_HOURS,
            }
            for number, zone in enumerate(SUBSYSTEMS)
            for label, unit in _read(folder / f"thermal_{number}.csv").items()
        },
        "energy_reservoirs": {
            zone: {
                "zone": zone,
                "max_mwh": hydro[f"StoredEnergy_{number}"]["UB"] * MONTH_HOURS,
                "inflow_mw": f"inflow-{zone}",
                "max_output_mw": hydro[f"hydro_{number}"]["UB"],
                "spill_cost_per_mwh": SPILL_COST / MONTH_HOURS,
            }
            for number, zone in enumerate(SUBSYSTEMS)
        },
    }


def _lines(folder: Path) -> dict[str, Any]:
    limit, cost = _read(folder / "exchange.csv"), _read(folder / "exchange_cost.csv")
    lines = {}
    for (one, from_zone), (other, to_zone) in combinations(zip(limit, NODES, strict=True), 2):
        if cost[one][other] != cost[other][one]:
            raise ValueError(f"exchange_cost.csv prices {from_zone} to {to_zone} differently each way")
        if limit[one][other] or limit[other][one]:
            lines[f"{from_zone}-to-{to_zone}"] = {
                "from_zone": from_zone,
                "to_zone": to_zone,
                "max_mw": limit[one][other],
                "reverse_max_mw": limit[other][one],
                "cost_per_mwh": cost[one][other] / MONTH_HOURS,
            }
    return lines


def _scenario_set(folder: Path, hydro: Table, variant: Brazil) -> dict[str, Any]:
    demand, known = _read(folder / "demand.csv"), _first_inflows(hydro)
    return {
        "horizon": {
            "start": "2014-01-01T00:00:00Z",
            "steps": [{"count": variant.stages, "hours": MONTH_HOURS}],
            "discount_rate_per_year": DISCOUNT_PER_MONTH ** (-HOURS_PER_YEAR / MONTH_HOURS) - 1,
        },
        "initial_state": {
            "energy_reservoirs": {
                zone: {"storage_mwh": hydro[f"StoredEnergy_{number}"]["INITIAL"] * MONTH_HOURS}
                for number, zone in enumerate(SUBSYSTEMS)
            }
        },
        "series": {
            f"demand-{zone}": [demand[str(stage % 12)][str(number)] for stage in range(variant.stages)]
            for number, zone in enumerate(SUBSYSTEMS)
        }
        | (known if variant.autoregressive else {}),
        "uncertainty": _recipe(folder, list(known), variant.history_lag)
        if variant.autoregressive
        else _years(folder, known, variant),
        **({"risk": variant.risk} if variant.risk else {}),
    }


def _first_inflows(hydro: Table) -> dict[str, float]:
    return {f"inflow-{zone}": hydro[f"inflow_{number}"]["INITIAL"] for number, zone in enumerate(SUBSYSTEMS)}


def _recipe(folder: Path, series: list[str], lag: int) -> dict[str, Any]:
    """The first month is known. Then, with e normal about zero, M a month's level and g its persistence,

    inflow = exp(e) * ((1 - g) * M + g * M / M before * inflow before)
    """

    def matrix(name: str) -> Floats:
        return np.array([list(row.values()) for row in _read(folder / name).values()])

    level, persistence = matrix("exp_mu.csv"), matrix("gamma.csv")
    seasons = [
        {
            "intercept": ((1 - persistence[month]) * level[month]).tolist(),
            "lags": [(persistence[month] * level[month] / level[month - 1]).tolist()],
            "covariance": matrix(f"sigma_{month}.csv").tolist(),
            "log_mean": [0.0] * len(series),
        }
        for month in (np.arange(12) - lag) % 12
    ]
    parameters = {"series": series, "period": "month", "seasons": seasons}
    source = {"kind": "autoregressive", "noise": "log_normal", "parameters": parameters}
    return {"kind": "recipe", "sources": [source], "paths": 3000, "known_steps": 1}


def _years(folder: Path, known: dict[str, float], variant: Brazil) -> dict[str, Any]:
    """The first month is known. Each later one draws a year on record in all four subsystems."""
    series = list(known)
    history = {name: _read(folder / f"hist_{number}.csv", ";") for number, name in enumerate(series)}
    years = sorted(set.intersection(*map(set, history.values())))
    stages: list[dict[str, Any]] = [{"outcomes": [{"name": "known", "series": known}]}]
    for stage in range(1, variant.stages):
        month = MONTHS[(stage - variant.history_lag) % 12]
        outcomes = [
            {"name": year, "series": {name: history[name][year][month] for name in series}} for year in years
        ]
        stages.append({"outcomes": outcomes})
    return {"kind": "independent", "stages": stages}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.cases", description="Writes a reference case."
    )
    parser.add_argument("name", choices=CASES)
    parser.add_argument("out", type=Path, help="the JSON file to write")
    arguments = parser.parse_args()
    data = reference_data()
    for folder in CASES[arguments.name]:
        if not (data / folder).is_dir():
            parser.error(f"{data} has no folder {folder}; set HEADRACE_REFERENCE_DATA (see docs/examples.md)")
    try:
        arguments.out.write_text(json.dumps(build(arguments.name, data).document()), encoding="utf-8")
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}")
    except InvalidInputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
