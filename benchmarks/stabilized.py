"""Times `single-reservoir` beside HiGHS and `stabilized-dual` on france-year, and rebuilds Guigues's table 1.

python -m benchmarks.stabilized [reservoir] [france] [table]
"""

import json
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from app.examples import example_document
from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.formulation.formulate import formulate
from app.planning.numerics.backends import highs
from app.planning.registry import admit
from app.planning.reservoir.optimum import optimum
from app.planning.reservoir.view import View
from app.planning.run import run
from app.planning.uncertainty.estimates import mean_interval
from app.planning.uncertainty.generate import generate
from benchmarks.measure import run_parts, solve
from benchmarks.tree_policy import tree_values

HOURS, PLANTS = 8760, 100
RISK_FACTORS = (0.0, 1.0, 2.0, 3.0)
TREE_SCENARIOS = 100


def hourly_year(seed: int = 0) -> dict[str, Any]:
    """Synthetic. Each plant has an availability of its own, which changes every week."""
    rng, hour = np.random.default_rng(seed), np.arange(HOURS)
    season, day = np.cos(2 * np.pi * hour / HOURS), np.sin(2 * np.pi * (hour - 7) / 24)
    series = {
        "demand": 30_000 + 7000 * season + 5000 * day + rng.normal(0, 800, HOURS),
        "inflow": 2000 * (1 - 0.7 * season) * rng.lognormal(0, 0.3, HOURS),
    }
    units = {}
    for number, cost in enumerate(rng.uniform(8, 180, PLANTS).round(2).tolist()):
        name, mw = f"plant {number}", int(rng.integers(200, 800))
        series[name] = (rng.binomial(4, 0.9, 53) / 4)[hour // 168]
        units[name] = {"zone": "grid", "max_mw": mw, "cost_per_mwh": cost, "availability": name}
    lake = {"zone": "grid", "max_mwh": 5e6, "max_output_mw": 8000, "inflow_mw": "inflow"}
    return {
        "format_version": 1,
        "system": {
            "zones": {"grid": {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": 3000}]}},
            "thermal_units": units,
            "energy_reservoirs": {"lake": lake | {"final_target": {"level_mwh": 3e6}}},
        },
        "scenario_set": {
            "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [{"count": HOURS, "hours": 1}]},
            "initial_state": {"energy_reservoirs": {"lake": {"storage_mwh": 3e6}}},
            "series": {name: values.round(2).tolist() for name, values in series.items()},
        },
    }


def solved(document: dict[str, Any], method: str) -> tuple[dict[str, Any], float]:
    """The result of `headrace solve`, and the seconds that the whole command took."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "case.json"
        file.write_text(json.dumps(document))
        start = time.perf_counter()
        return solve(file, "--method", method), time.perf_counter() - start


def median_seconds(work: Callable[[], object], times: int) -> float:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def reservoir() -> None:
    document = hourly_year()
    case = parse_case(document)
    view = View.of_one_path(ScenarioGraph.of(case.scenario_set))
    optimum(case, view, np.ones(1), DEFAULT_ACCURACY)  # compiles
    own = median_seconds(lambda: optimum(case, view, np.ones(1), DEFAULT_ACCURACY), 7)
    result, command = solved(document, "single-reservoir")

    formulation, path = formulate(case, view.graph), view.paths[0]
    model = highs.load(formulation.staircase.along(path))
    theirs = median_seconds(model.run, 1)
    cost = formulation.money(model.getObjectiveValue() + float(formulation.staircase.fixed_costs(path)))
    if abs(result["objective"] - cost) > 1e-9 * abs(cost):
        raise RuntimeError(f"HiGHS finds {cost}, and single-reservoir {result['objective']}")
    print(f"{HOURS:,} steps and {PLANTS} plants; both find {cost:,.0f}.\n")
    print("| what is timed | seconds | HiGHS takes, times as long |\n|---|---|---|")
    for what, seconds in (
        ("HiGHS's simplex on the loaded LP, without building or reading it", theirs),
        ("`single-reservoir` from the series as arrays to the schedule, its prices and its bound", own),
        ("the result's `seconds`: that, making the arrays, the audit and the tables", result["seconds"]),
        ("the whole command, with starting Python and reading and writing the files", command),
    ):
        print(f"| {what} | {seconds:.3f} | {theirs / seconds:.1f} |")


def france() -> None:
    result, command = solved(example_document("france-year"), "stabilized-dual")
    print("| case | paths | iterations | mean cost | `seconds` | whole command | MB |\n" + "|---" * 7 + "|")
    print(
        f"| france-year | {result['audit']['scenarios']} | {result['statistics']['iterations']}"
        f" | {result['objective']:,.0f} | {result['seconds']:.2f} | {command:.2f}"
        f" | {result['megabytes']:.0f} |"
    )


def path_costs(case: Case, method: str, policy: Policy | None = None, **options: float) -> Floats:
    """In millions."""
    return np.array(run(case, admit(case, method, options, policy)).tables["costs"]["total"]) / 1e6


def tree_policy(document: dict[str, Any]) -> Policy:
    """From a tree built of the very paths that it is then run on, as in the paper."""
    recipe = document["scenario_set"]["uncertainty"] | {"tree": {"scenarios": TREE_SCENARIOS}}
    case = parse_case(document | {"scenario_set": document["scenario_set"] | {"uncertainty": recipe}})
    rule = tree_values(case.model_copy(update={"scenario_set": generate(case.scenario_set)[0]}))
    return Policy(format_version=1, method="stabilized-dual", options={}, case=case, rule=rule)


def table_one() -> None:
    """Every method on the same 456 paths of france-year, each path audited."""
    document = example_document("france-year")
    case = parse_case(document)
    tree = path_costs(case, "simulate", tree_policy(document))
    costs = {
        f"stabilised, risk factor {k:g}": path_costs(case, "stabilized-dual", risk_factor=k)
        for k in RISK_FACTORS
    }
    costs |= {f"tree of {TREE_SCENARIOS} scenarios": tree, "`wait-and-see`": path_costs(case, "wait-and-see")}
    print(
        "| france-year, in millions | mean | standard deviation | their sum | mean less the tree's (95 %) |"
    )
    print("|---" * 5 + "|")
    for name, each in costs.items():
        mean, deviation, paired = each.mean(), each.std(), mean_interval(each - tree)
        difference = f"{paired.low:+.0f} to {paired.high:+.0f}" if paired and each is not tree else ""
        print(f"| {name} | {mean:,.0f} | {deviation:,.0f} | {mean + deviation:,.0f} | {difference} |")
    print("\nOn his own case, Guigues has 449 and 29.2 stabilised, and 451 and 32.6 by tree.")


def main() -> None:
    parts = {"reservoir": reservoir, "france": france, "table": table_one}
    run_parts(__doc__, parts)


if __name__ == "__main__":
    main()
