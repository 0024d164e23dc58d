"""Times Novomodelo on one thread, on a case file that `benchmarks.cascade_case` built.

python peer_novomodelo.py CASE.json ITERATIONS SECONDS [SETTINGS]

SETTINGS is a JSON object of dotted keys in its configuration. The last line printed has the seconds, the
CPU seconds and the bound of each iteration. Loading the case is off the clock.
"""

# mypy: disable-error-code="import-not-found, import-untyped"

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import novomodelo
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

CASE = json.loads(Path(sys.argv[1]).read_text())
SYSTEM, SCENARIOS = CASE["system"], CASE["scenario_set"]
ZONES, DAMS = list(SYSTEM["zones"]), list(SYSTEM["reservoirs"])
(MONTHS,) = SCENARIOS["horizon"]["steps"]
START = date.fromisoformat(SCENARIOS["horizon"]["start"][:10])
FASTEST = {
    "training.cut_selection.selection": {"method": "level1"},
    "training.solver.backward.dual_edge_weight": "steepest_edge",
}
"""Other edge weights, pricing and scaling make little difference. Dynamic cut selection is slower."""
# Novomodelo lets every limit be broken at a price. This one is too high to be worth paying.
FORBIDDING = 1e5
PRICED_LIMITS = (
    "storage_violation_below filling_target_violation fpha_violation evaporation_violation "
    "turbined_violation_below generation_violation_below water_withdrawal_violation "
    "outflow_violation_below outflow_violation_above"
)
UNKNOWN = (
    "stage_id",
    "reference_outflow_m3s",
    "specific_productivity_mw_per_m3s_per_m",
    "integrated_equivalent_productivity_mw_per_m3s",
)

Files = Iterator[tuple[str, Any]]
"""Paths within its case, each with a JSON document or the rows of a table."""


def listed(assets: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {"id": number, "name": name, "operational_start_date": START.isoformat()} | fields
        for number, (name, fields) in enumerate(assets.items())
    ]


def grid() -> Files:
    units = {
        name: {
            "bus_id": ZONES.index(unit["zone"]),
            "cost_per_mwh": unit["cost_per_mwh"],
            "generation": {"min_mw": 0, "max_mw": unit["max_mw"]},
        }
        for name, unit in SYSTEM["thermal_units"].items()
    }
    lines = {
        name: {
            "source_bus_id": ZONES.index(line["from_zone"]),
            "target_bus_id": ZONES.index(line["to_zone"]),
            "capacity": dict.fromkeys(("direct_mw", "reverse_mw"), line["max_mw"]),
            "exchange_cost": line["cost_per_mwh"],
        }
        for name, line in SYSTEM["lines"].items()
    }
    yield "system/buses.json", {"buses": listed({zone: {} for zone in ZONES})}
    yield "system/thermals.json", {"thermals": listed(units)}
    yield "system/lines.json", {"lines": listed(lines)}

    (shortage,) = SYSTEM["zones"][ZONES[0]]["shortage_tiers"]
    spill = 0.0036 * SYSTEM["hydro_plants"][DAMS[0]]["spillway"]["cost_per_hm3"]
    water = {f"{limit}_cost": FORBIDDING for limit in [*PRICED_LIMITS.split(), "diversion"]}
    penalties = {
        "bus": {"deficit_segments": [{"cost": shortage["cost_per_mwh"]}], "excess_cost": FORBIDDING},
        "hydro": water | {"spillage_cost": spill, "turbined_cost": 0},
        "line": {"exchange_cost": FORBIDDING},
        "non_controllable_source": {"curtailment_cost": 0},
    }
    yield "penalties.json", penalties


def rivers() -> Files:
    hydros, models, planes = {}, [], list[dict[str, Any]]()
    for number, name in enumerate(DAMS):
        plant = SYSTEM["hydro_plants"][name]
        if own := plant.get("hyperplanes", []):
            model = {"model": "fpha", "fpha_config": {"source": "precomputed"}}
        else:
            model = {"model": "constant_productivity", "productivity_mw_per_m3s": plant["mw_per_m3s"]}
        ranges = [{"start_stage_id": 0} | model]
        models.append({"hydro_id": number, "selection_mode": "stage_ranges", "stage_ranges": ranges})
        for plane_id, plane in enumerate(own):
            terms = {"0": "constant_mw", "q": "mw_per_m3s", "v": "mw_per_upstream_hm3"}
            gammas = {f"gamma_{letter}": plane[field] for letter, field in terms.items()}
            planes.append({"hydro_id": number, "plane_id": plane_id, "gamma_s": 0.0} | gammas)
        limits = {"min_turbined_m3s": 0, "max_turbined_m3s": plant["max_m3s"], "min_generation_mw": 0}
        limits["max_generation_mw"] = plant["max_m3s"] * (own[0] if own else plant)["mw_per_m3s"]
        hydros[name] = {
            "downstream_id": DAMS.index(plant["downstream"]) if "downstream" in plant else None,
            "reservoir": {"min_storage_hm3": 0, "max_storage_hm3": SYSTEM["reservoirs"][name]["max_hm3"]},
            "outflow": {"min_outflow_m3s": 0},
            "generation": {"model": model["model"]} | limits,
            "unit_groups": [{"id": 0, "name": name, "bus_id": ZONES.index(plant["zone"])} | limits],
        }
    yield "system/hydros.json", {"hydros": listed(hydros)}
    yield "system/hydro_production_models.json", {"production_models": models}
    if planes:
        yield "system/fpha_hyperplanes.parquet", planes
        reported = dict.fromkeys(UNKNOWN) | {"equivalent_productivity_mw_per_m3s": 1.0}  # not in the program
        rows = [{"hydro_id": number} | reported for number in range(len(DAMS))]
        yield "system/hydro_energy_productivity.parquet", rows
    stored = SCENARIOS["initial_state"]["reservoirs"]
    storage = [{"hydro_id": DAMS.index(name), "value_hm3": stored[name]["storage_hm3"]} for name in DAMS]
    yield "initial_conditions.json", {"storage": storage, "filling_storage": []}


def months() -> Files:
    """An inflow is its mean plus its deviation times an opening, and a load its mean times a factor."""
    hours = MONTHS["block_hours"]
    blocks = [{"id": number, "name": str(number), "hours": each} for number, each in enumerate(hours)]
    stages, inflows, openings, loads, factors = (list[dict[str, Any]]() for _ in range(5))
    for number, stage in enumerate(SCENARIOS["uncertainty"]["stages"]):
        first, end = (str(START + timedelta(hours=sum(hours) * each)) for each in (number, number + 1))
        dates, at = {"start_date": first, "end_date": end}, {"stage_id": number}
        stages.append({"id": number, "blocks": blocks, "num_openings": len(stage["outcomes"])} | dates)
        for dam, name in enumerate(DAMS):
            values = np.array([outcome["series"][name] for outcome in stage["outcomes"]])
            inflows.append(at | {"hydro_id": dam, "mean_m3s": values.mean(), "std_m3s": values.std()})
            for opening, value in enumerate((values - values.mean()) / (values.std() or 1)):
                openings.append(at | {"opening_index": opening, "entity_index": dam, "value": value})
        for bus, zone in enumerate(ZONES):
            demand = SCENARIOS["series"][zone][number]
            mean = np.average(demand, weights=hours)
            shape = [{"block_id": block, "factor": each / mean} for block, each in enumerate(demand)]
            loads.append(at | {"bus_id": bus, "mean_mw": mean, "std_mw": 0.0})
            factors.append(at | {"bus_id": bus, "block_factors": shape})
    rate = (1 + SCENARIOS["horizon"]["discount_rate_per_year"]) ** (365.25 / 365) - 1  # its year is longer
    graph = {"type": "finite_horizon", "annual_discount_rate": rate}
    yield "stages.json", {"policy_graph": graph, "stages": stages}
    yield "scenarios/inflow_seasonal_stats.parquet", inflows
    yield "scenarios/noise_openings.parquet", openings
    yield "scenarios/load_seasonal_stats.parquet", loads
    yield "scenarios/load_factors.json", {"load_factors": factors}


def configuration(iterations: int, seconds: float) -> Files:
    rules = [{"type": "iteration_limit", "limit": iterations}, {"type": "time_limit", "seconds": seconds}]
    training = {
        "stopping_rules": rules,
        "selection": {"method": "sampled", "forward_passes": 1},
        "scenario_source": {"openings": {"source": "file"}, "seed": 0},
        "tree_seed": 0,
    }
    yield "config.json", {"training": training, "modeling": {"inflow_non_negativity": {"method": "none"}}}


def write(path: Path, content: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".json":
        path.write_text(json.dumps(content))
        return
    kinds = {"id": pa.int32(), "index": pa.uint32()}
    schema = pa.schema({name: kinds.get(name.split("_")[-1], pa.float64()) for name in content[0]})
    pq.write_table(pa.Table.from_pylist(content, schema), path)


def main() -> None:
    settings = FASTEST | (json.loads(sys.argv[4]) if sys.argv[4:] else {})
    rows: list[dict[str, Any]] = []

    def note(event: dict[str, Any]) -> None:
        times = {"seconds": event["wall_time_ms"] / 1000, "cpu_seconds": time.process_time() - started}
        rows.append({"iteration": event["iteration"], "lower_bound": event["lower_bound"]} | times)

    with tempfile.TemporaryDirectory() as folder:
        for name, content in (
            *grid(),
            *rivers(),
            *months(),
            *configuration(int(sys.argv[2]), float(sys.argv[3])),
        ):
            write(Path(folder, "case", name), content)
        study = novomodelo.Study(Path(folder, "case"), Path(folder, "output"), 1, settings)
        started = time.process_time()
        study.train(note)
    print(json.dumps({"convergence": rows}))


if __name__ == "__main__":
    main()
