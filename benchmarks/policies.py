"""Times `rolling-horizon` on brazil-120-rolling, and rebuilds the comparisons of both yearly papers.

python -m benchmarks.policies [large] [fixed] [sddp] [caution] [guigues] [margins]

`fixed` and `sddp` are tables 2 and 4 of Guigues and Sagastizábal, and `guigues` is table 1 of Guigues.
"""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from app.model.case import Case
from app.planning.registry import admit
from app.planning.run import run
from app.planning.uncertainty.estimates import mean_interval
from benchmarks import rolling_case
from benchmarks.cases import ROLLING, build, reference_data
from benchmarks.margins import margins
from benchmarks.measure import run_parts, solve
from benchmarks.stabilized import table_one

Runs = dict[str, tuple[str, dict[str, Any]]]

FIXED_PATHS, SDDP_PATHS, CAUTION_PATHS = 500, 100, 50
TRAINING = {"max_iterations": 300, "noise_outcomes": 50}
RETRAINING = 5
ROLLED: Runs = {"`rolling-horizon`": ("rolling-horizon", {})}
FORESIGHT: Runs = {"`wait-and-see`": ("wait-and-see", {})}


def large() -> None:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.json"
        case.write_text(json.dumps(build(ROLLING, reference_data()).document()))
        started = time.perf_counter()
        result = solve(case, "--method", "rolling-horizon")
        command = time.perf_counter() - started
    interval, counts = result["objective_interval"], result["statistics"]
    print("| case | paths | programs | mean cost, millions (95 %) | `seconds` | whole command | MB |")
    print("|---" * 7 + "|")
    print(
        f"| {ROLLING} | {result['audit']['scenarios']} | {counts['programs']:,}"
        f" | {result['objective'] / 1e6:.0f} ({interval['low'] / 1e6:.0f} to {interval['high'] / 1e6:.0f})"
        f" | {result['seconds']:.0f} | {command:.0f} | {result['megabytes']:.0f} |"
    )


def fixed() -> None:
    runs = ROLLED | {"the fixed first plan": ("rolling-horizon", {"replan": False})} | FORESIGHT
    for months in (4, 12):
        _compare(f"{months} months", rolling_case.small(*_brazil(), months, FIXED_PATHS), runs)
    print(
        "On 40 paths of their own case, the paper's fixed plan costs 1.06 times as much as rolling with 0.22 "
        "times the deviation over 4 months, and 3.2 times with 19 times the deviation over 12."
    )


def sddp() -> None:
    runs: Runs = {
        "`sddp`": ("sddp", TRAINING),
        "`sddp`, retrained at each step": ("sddp", TRAINING | {"retrain_iterations": RETRAINING}),
    }
    _compare("12 months", rolling_case.small(*_brazil(), 12, SDDP_PATHS), ROLLED | runs | FORESIGHT)
    print(
        "On 20 paths of their own case, the paper has means and deviations of 584 and 35 rolling, 562 and "
        "284 by SDDP, and 526 and 398 by SDDP retrained."
    )


def caution() -> None:
    """What margins cost over ten years, on the first paths of the large case."""
    runs = ROLLED | {
        "margins for a year ahead only": ("rolling-horizon", {"risk_level": [0.19] * 12 + [0.5]}),
        "no margins": ("rolling-horizon", {"risk_level": 0.5}),
    }
    _compare("120 months", rolling_case.large(*_brazil(), CAUTION_PATHS), runs | FORESIGHT)


def _brazil() -> tuple[Case, Path]:
    return build("brazil-120", reference_data()), reference_data() / "brazil-4-subsystems"


def _compare(title: str, case: Case, runs: Runs) -> None:
    """Every run meets the recipe's own paths. The paper's VaR 90 %, 5 % and 1 % are the three quantiles."""
    first = None
    for name, (method, options) in runs.items():
        report = run(case, admit(case, method, options))
        costs = np.array(report.tables["costs"]["total"]) / 1e6
        if first is None:
            first = costs
            heads = (
                "mean | deviation | 10 % | 95 % | 99 % | shortage | mean less the first (95 %) | `seconds`"
            )
            print(f"| {title}, {len(costs)} paths, in millions | {heads} |\n" + "|---" * 9 + "|")
        shortage = report.result.cost.by_kind.get("shortage", 0.0) / 1e6
        figures = costs.mean(), costs.std(ddof=1), *np.quantile(costs, [0.1, 0.95, 0.99]), shortage
        paired = None if costs is first else mean_interval(costs - first)
        difference = f"{paired.low:+.1f} to {paired.high:+.1f}" if paired else ""
        cells = [name, *(f"{each:,.1f}" for each in figures), difference, f"{report.result.seconds:.1f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def main() -> None:
    parts = {"large": large, "fixed": fixed, "sddp": sddp, "caution": caution, "guigues": table_one}
    run_parts(__doc__, parts | {"margins": margins})


if __name__ == "__main__":
    main()
