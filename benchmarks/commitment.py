"""Times `lagrangian` to a proven gap: on pglib-uc beside Egret, and under uncertainty beside `extensive`.

python -m benchmarks.commitment [pglib] [stressed] [uncertain] [--peer-python PYTHON]
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from app.examples import example_document
from app.formats.case import write_case
from benchmarks.cases import build, reference_data
from benchmarks.measure import measured, parse_parts, peer, solve, tool

GAPS = {"rts_gmlc": 0.01, "ca": 0.001, "ferc": 0.001}
# Beyond what prices alone can prove there. The peer is timed only to the gaps above.
CLOSER_GAPS = {"rts_gmlc": 0.005}
PEER_SECONDS = 600
UNCERTAIN_SECONDS = 120
# Reserve as a share of demand, and a factor on the wind.
STRESSES = ((0.10, 1.3), (0.05, 0.6))


def described(result: dict[str, Any]) -> str:
    first = next(row["seconds"] for row in result["convergence"] if row["objective"] is not None)
    return (
        f"gap {100 * result['gap']:.3f} % in {result['seconds']:.2f} s ({result['termination']}),"
        f" first plan at {first:.2f} s, {result['megabytes']:.0f} MB"
    )


def refereed(case: Path, gap: float) -> dict[str, Any]:
    """Raises if the referee finds a fault in the plan."""
    result = solve(case, "--method", "lagrangian", "--gap", str(gap), "--time-limit", "60")
    measured([sys.executable, tool("check_pglib.py"), case, case.with_suffix(".result.json")])
    return result


def pglib_files() -> list[Path]:
    return [
        file for system in GAPS for file in sorted((reference_data() / "pglib-uc" / system).glob("*.json"))
    ]


def gaps_for(file: Path) -> list[float]:
    return [gaps[file.parent.name] for gaps in (GAPS, CLOSER_GAPS) if file.parent.name in gaps]


def pglib(folder: Path, peer_python: str | None) -> None:
    seconds = {}
    for file in pglib_files():
        for gap in gaps_for(file):
            result = refereed(Path(shutil.copy(file, folder / "case.json")), gap)
            seconds[file, gap] = result["seconds"]
            print(f"{file.parent.name}/{file.stem} to {gap:.1%}: {described(result)}")
    for file in pglib_files() if peer_python else ():
        gap = GAPS[file.parent.name]
        other = peer(str(peer_python), "peer_egret.py", file, str(PEER_SECONDS), str(gap))
        taken = (
            min(PEER_SECONDS, other["build_s"] + other["solve_s"]) if other["gap"] <= gap else PEER_SECONDS
        )
        print(
            f"{file.parent.name}/{file.stem}: peer {taken:.0f} s (gap {100 * other['gap']:.3f} %,"
            f" {other['megabytes']:.0f} MB), {taken / seconds[file, gap]:.0f} times as long"
        )


def stressed(folder: Path) -> None:
    """The same days with other reserves and other winds."""
    for file in pglib_files():
        for reserve, wind in STRESSES:
            document = json.loads(file.read_text())
            document["reserves"] = [reserve * demand for demand in document["demand"]]
            plants = document["renewable_generators"]
            for name, plant in plants.items():
                if "WIND" in name.upper() or len(plants) == 1:
                    for limit in ("power_output_minimum", "power_output_maximum"):
                        plant[limit] = [wind * power for power in plant[limit]]
            (folder / "case.json").write_text(json.dumps(document))
            for gap in gaps_for(file):
                print(
                    f"{file.parent.name}/{file.stem}, reserve {reserve:.0%}, wind x {wind}, to {gap:.1%}:"
                    f" {described(refereed(folder / 'case.json', gap))}"
                )


def uncertain(folder: Path) -> None:
    two_stage, tree = folder / "rts-two-stage.json", folder / "east-germany.json"
    write_case(build("rts-two-stage", reference_data()), two_stage)
    tree.write_text(json.dumps(example_document("east-germany")))
    for case, gap in ((two_stage, 0.01), (tree, 0.005)):
        for method in ("lagrangian", "extensive"):
            try:
                flags = ["--gap", str(gap), "--time-limit", str(UNCERTAIN_SECONDS)]
                print(f"{case.stem}, {method}: {described(solve(case, '--method', method, *flags))}")
            except subprocess.CalledProcessError:
                print(f"{case.stem}, {method}: no plan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python that has the `peers` extra")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts: dict[str, Callable[[], None]] = {
            "pglib": lambda: pglib(folder, arguments.peer_python),
            "stressed": lambda: stressed(folder),
            "uncertain": lambda: uncertain(folder),
        }
        arguments: argparse.Namespace = parse_parts(parser, parts)
        for part in arguments.parts:
            parts[part]()


if __name__ == "__main__":
    main()
