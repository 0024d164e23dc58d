"""Times `l-shaped` on `quebec-8` to a proven gap of 0.1 %, and `extensive` on the sizes that it can take.

python -m benchmarks.l_shaped [small] [100] [317] [800]
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from app.examples import example_document
from benchmarks.measure import parse_parts, solve

PARTS = {"small": (3, 5, 10, 20), "100": (100,), "317": (317,), "800": (800,)}
EXTENSIVE_SECONDS = 60
COLUMNS = (
    *("branches", "method", "seconds", "MB", "ending", "gap", "iterations", "cost, M$"),
    *("thermal, GWh", "sales, GWh", "reservoir 1, $/hm3"),
)


def row(case: Path, branches: int, method: str, *flags: str) -> list[str]:
    start = [f"{branches} x {branches}", f"`{method}`"]
    try:
        result = solve(case, "--method", method, *flags)
    except subprocess.CalledProcessError:
        return [*start, "no plan", *[""] * (len(COLUMNS) - 3)]
    energy = result["energy_mwh"]
    return [
        *start,
        f"{result['seconds']:.1f}",
        f"{result['megabytes']:,.0f}",
        result["termination"],
        f"{100 * result['gap']:.3f} %",
        str(result["statistics"].get("iterations", "")),
        f"{result['objective'] / 1e6:.2f}",
        f"{energy['thermal'] / 1e3:,.0f}",
        f"{energy['sales'] / 1e3:,.0f}",
        f"{result['water_values']['reservoir-1']['mean'][0]:,.0f}",
    ]


def main() -> None:
    parts = parse_parts(argparse.ArgumentParser(description=__doc__), PARTS).parts
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "quebec-8.json"
        for part in parts:
            runs = [("l-shaped", "--gap", "0.001")]
            runs += [("extensive", "--time-limit", str(EXTENSIVE_SECONDS))] * (part == "small")
            for branches in PARTS[part]:
                case.write_text(json.dumps(example_document("quebec-8", branches)))
                for run in runs:
                    print("|", " | ".join(row(case, branches, *run)), "|", flush=True)


if __name__ == "__main__":
    main()
