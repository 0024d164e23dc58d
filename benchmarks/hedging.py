"""Times `progressive-hedging` to a proven gap: beside `extensive`, by kind of group, and beside mpi-sppy.

python -m benchmarks.hedging [PART...] [--peer-python PYTHON]
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from app.examples import example_document
from app.model.checks import parse_case
from app.planning.uncertainty.generate import generate
from benchmarks.hedging_tree import write_tree
from benchmarks.measure import measured, parse_parts, solve

GAP = 1e-4
HEDGING, EXTENSIVE = "progressive-hedging", "extensive"
PEER_SCENARIOS, PEER_SECONDS, MOST_SECONDS = 20, 300, 600
COLUMNS = (
    "case",
    "method",
    "groups",
    "relaxed constraints",
    "iterations",
    "cost, millions",
    "gap",
    "seconds",
    "MB",
)

# By part: the example, its scenarios, and each run's method and options.
PARTS: dict[str, tuple[str, int, list[tuple[str, ...]]]] = {
    "quebec-4": ("quebec-4", 500, [(HEDGING, "group_size=10"), (HEDGING,), (EXTENSIVE,)]),
    "tiny": ("quebec-4", 3, [(HEDGING,), (EXTENSIVE,)]),
    "small": ("quebec-4", 20, [(HEDGING,), (EXTENSIVE,)]),
    "quebec-21": ("quebec-21", 64, [(HEDGING,)]),
    "whole-21": ("quebec-21", 64, [(HEDGING, "group_size=64"), (EXTENSIVE,)]),
    "groups": (
        "quebec-4",
        500,
        [
            (HEDGING, "group_size=1"),
            *(
                (HEDGING, f"group_size={size}", f"grouping={grouping}")
                for size in (10, 100)
                for grouping in ("partitioned", "random")
            ),
        ],
    ),
    "peer": ("quebec-4", PEER_SCENARIOS, [(HEDGING, "group_size=1"), (HEDGING, "group_size=10"), (HEDGING,)]),
}


def own_row(case: Path, method: str, *options: str) -> list[str]:
    flags = [word for option in options for word in ("--set", option)]
    result = solve(case, "--method", method, "--gap", str(GAP), "--time-limit", str(MOST_SECONDS), *flags)
    counts = [result["statistics"].get(key) for key in ("groups", "relaxed_constraints", "iterations")]
    return [
        ", ".join(f"`{word}`" for word in (method, *options)),
        *("" if count is None else f"{count:,}" for count in counts),
        f"{result['objective'] / 1e6:,.4f}",
        f"{100 * result['gap']:.4f} %",
        f"{result['seconds']:.2f}",
        f"{result['megabytes']:.0f}",
    ]


def peer_row(file: Path, python: str) -> list[str]:
    case, arrays = parse_case(json.loads(file.read_text())), file.with_suffix(".npz")
    write_tree(case.model_copy(update={"scenario_set": generate(case.scenario_set)[0]}), GAP, arrays)
    output, megabytes = measured(
        [python, Path(__file__).with_name("peer_sppy.py"), arrays, str(PEER_SECONDS)]
    )
    last = json.loads([line for line in output.splitlines() if line.startswith("{")][-1])
    figures = f"{100 * last['gap']:.4f} %", f"{last['seconds']:.2f}", f"{megabytes:.0f}"
    return [
        "mpi-sppy with HiGHS, bound alone",
        str(PEER_SCENARIOS),
        "",
        str(last["iterations"]),
        "",
        *figures,
    ]


def rows(part: str, folder: Path, peer_python: str | None) -> Iterator[list[str]]:
    name, scenarios, runs = PARTS[part]
    case, label = folder / "case.json", f"`{name}`, {scenarios} scenarios"
    case.write_text(json.dumps(example_document(name, scenarios)))
    for run in runs:
        yield [label, *own_row(case, *run)]
    if part == "peer" and peer_python:
        yield [label, *peer_row(case, peer_python)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python that has mpi-sppy and highspy")
    arguments = parse_parts(parser, PARTS)
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts:
            for row in rows(part, Path(folder), arguments.peer_python):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
