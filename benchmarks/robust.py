"""Times `robust` on france-day: to a proven gap on each demand set, and beside the report's algorithms.

python -m benchmarks.robust [sets] [algorithms] [convex] [worth]
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from app.examples import example_document
from app.model.checks import parse_case
from app.planning.policies.comparison import compare
from app.planning.registry import admit
from app.planning.run import run
from benchmarks.measure import run_parts, solve

GAP, TARGET_SECONDS, SEEDS = 0.005, 120, range(5)
SHAPES = ("band", "graph", "scenarios")
REPORT_ALGORITHMS = ("cutting_planes", "regularised")
REPORT_SECONDS, CONVEX_SECONDS = 25, 15


def france_day(seed: int = 0, shape: str = "graph") -> dict[str, Any]:
    document = example_document("france-day", seed=seed)
    document["scenario_set"]["uncertainty"]["past_errors"]["shape"] = shape
    return document


def solved(document: dict[str, Any], seconds: float, **options: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.json"
        case.write_text(json.dumps(document))
        flags = [word for key, value in options.items() for word in ("--set", f"{key}={value}")]
        return solve(case, "--gap", str(GAP), "--time-limit", str(seconds), *flags)


def print_table(heading: list[str], rows: Iterator[list[str]]) -> None:
    print("| " + " | ".join(heading) + " |\n" + "|---" * len(heading) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


_FIGURES = ["proven gap", "seconds", "rounds", "oracle calls", "MB"]


def figures(result: dict[str, Any]) -> list[str]:
    counts = [f"{result['robustness'][key]:,}" for key in ("subproblem_rounds", "oracle_calls")]
    gap = "none" if result["gap"] is None else f"{100 * result['gap']:.3f} %"
    return [gap, f"{result['seconds']:.1f}", *counts, f"{result['megabytes']:.0f}"]


def sets() -> None:
    def rows() -> Iterator[list[str]]:
        for shape in SHAPES:
            for seed in SEEDS:
                result = solved(france_day(seed, shape), TARGET_SECONDS)
                covered = result["robustness"]["coverage"]["held_out_covered_share"]
                yield [shape, str(seed), *figures(result), f"{100 * covered:.0f} %"]

    print_table(["set", "seed", *_FIGURES, "held-out days covered"], rows())


def side_by_side(document: dict[str, Any], recoveries: tuple[str, ...], seconds: float) -> None:
    runs = [{"algorithm": each, "recovery": how} for each in REPORT_ALGORITHMS for how in recoveries]

    def rows() -> Iterator[list[str]]:
        for options in [{"algorithm": "prices"}, *runs]:
            result = solved(document, seconds, **options)
            names = [f"`{options[key]}`" if key in options else "" for key in ("algorithm", "recovery")]
            yield [*names, f"{result['objective'] / 1e6:.2f}", *figures(result), result["termination"]]

    print_table(
        [f"algorithm, limited to {seconds} s", "recovery", "cost, millions", *_FIGURES, "ended"], rows()
    )


def algorithms() -> None:
    side_by_side(france_day(), ("best_iterate", "hybrid", "takriti_birge"), REPORT_SECONDS)


def convex() -> None:
    """With every unit free between zero and its maximum, as the pseudo-schedule needs."""
    document = france_day()
    for unit in document["system"]["thermal_units"].values():
        del unit["commitment"], unit["min_mw"]
    del document["scenario_set"]["initial_state"]["thermal_units"]
    side_by_side(document, ("best_iterate", "pseudo_schedule"), CONVEX_SECONDS)


def worth() -> None:
    """The robust schedule and the forecast's, over the set and on the days that were held out."""
    case = parse_case(france_day())
    plans = {
        each: run(case, admit(case, "robust", {"attitude": each})) for each in ("forecast", "worst_case")
    }
    tried = [
        (name, run(case, admit(case, "simulate", {}, plan.policy)).result) for name, plan in plans.items()
    ]

    def rows() -> Iterator[list[str]]:
        for job, plan in zip(compare(tried, level=0.9).jobs, plans.values(), strict=True):
            own = plan.result.robustness
            assert own is not None
            on_set = [own.production_cost + each for each in (own.forecast_penalty, own.worst_penalty)]
            costs = [*on_set, job.mean_cost, job.conditional_value_at_risk]
            yield [f"`{job.label}`", *(f"{cost / 1e6:.2f}" for cost in costs)]

    days = ["mean of held-out days", "their costliest tenth"]
    print_table(["attitude; costs in millions", "on the forecast", "worst of the set", *days], rows())


def main() -> None:
    parts = {part.__name__: part for part in (sets, algorithms, convex, worth)}
    run_parts(__doc__, parts)


if __name__ == "__main__":
    main()
