"""How time and memory grow with ten times the units, steps, scenarios and paths. Linux only.

The cases are synthetic. Each is read, solved on one thread and audited in a process of its own. Seconds are
the processor's, and memory is the most above what the process held after a small case of the same kind.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.growth_cases import Document, one_store, river_fan, river_tree, rivers, thermal
from benchmarks.measure import measured, parse_parts

_AT_ONCE = 2


@dataclass(frozen=True)
class Row:
    grows: str
    """An argument of `build`; or outcomes, which are an option."""
    size: int
    build: Callable[..., Document]
    small: int
    """The size that loads the method."""


@dataclass(frozen=True)
class Part:
    until: str
    options: dict[str, Any]
    rows: list[Row]


_SIMULATED = partial(rivers, paths=100)
PARTS = {
    "reading": Part(
        "checked",
        {},
        [
            Row("units", 2000, thermal, 5),
            Row("steps", 8760, partial(thermal, units=1000), 24),
            Row("paths", 2000, river_fan, 2),
        ],
    ),
    "lagrangian": Part(
        "gap 1 %",
        {"gap": 0.01},
        [Row("units", 100, thermal, 50), Row("steps", 48, thermal, 12), Row("scenarios", 5, thermal, 2)],
    ),
    "sddp": Part(
        "100 iterations",
        {"max_iterations": 100},
        [
            Row("units", 20, _SIMULATED, 5),
            Row("steps", 24, _SIMULATED, 4),
            Row("outcomes", 30, _SIMULATED, 2),
            Row("paths", 1000, rivers, 2),
        ],
    ),
    "progressive-hedging": Part("gap 0.1 %", {"gap": 0.001}, [Row("scenarios", 200, river_tree, 4)]),
    "l-shaped": Part("gap 0.1 %", {"gap": 0.001}, [Row("scenarios", 50, partial(river_tree, subtrees=2), 3)]),
    "rolling-horizon": Part("simulated", {}, [Row("paths", 100, rivers, 2)]),
    "stabilized-dual": Part("simulated", {}, [Row("paths", 5000, one_store, 2)]),
    "wait-and-see": Part("optimum", {}, [Row("paths", 300, rivers, 2)]),
    "single-reservoir": Part(
        "optimum",
        {},
        [
            Row("steps", 8760, partial(one_store, units=100), 24),
            Row("units", 100, partial(one_store, steps=8760), 5),
        ],
    ),
    "extensive": Part(
        "optimum",
        {},
        [
            Row("units", 100, partial(rivers, steps=100), 5),
            Row("steps", 1000, rivers, 24),
            Row("scenarios", 50, river_tree, 4),
        ],
    ),
}


def _measure(folder: Path, method: str, row: Row, size: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    options, files = dict(PARTS[method].options), []
    if row.grows == "outcomes":
        options["noise_outcomes"] = size
    for number, count in enumerate((row.small, size)):
        files.append(folder / f"{method}-{row.grows}-{size}-{number}.json")
        document = row.build() if row.grows == "outcomes" else row.build(**{row.grows: count})
        files[-1].write_text(json.dumps(document))
    command: list[str | Path] = [sys.executable, "-m", "benchmarks.growth_run", *files]
    output, with_children = measured([*command, method, json.dumps(options)])
    figures = json.loads(output)
    if figures.get("termination") == "stalled":
        raise SystemExit(f"{method} stalled short of its gap with {size} {row.grows}")
    return figures["seconds"], max(figures["peak"], with_children) - figures["idle"]


def main() -> None:
    methods = parse_parts(argparse.ArgumentParser(description=__doc__), PARTS).parts
    rows = [(method, row) for method in methods for row in PARTS[method].rows]
    print("| method | until | grows | from | seconds | at ten times | ratio | MB | at ten times | ratio |")
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(_AT_ONCE) as pool:
        runs = [
            [pool.submit(_measure, Path(folder), method, row, size) for size in (row.size, 10 * row.size)]
            for method, row in rows
        ]
        for (method, row), pair in zip(rows, runs, strict=True):
            (seconds, megabytes), (more_seconds, more_megabytes) = (each.result() for each in pair)
            print(
                f"| {method} | {PARTS[method].until} | {row.grows} | {row.size:,} "
                f"| {seconds:.2f} | {more_seconds:.2f} | {more_seconds / seconds:.1f} "
                f"| {megabytes:.0f} | {more_megabytes:.0f} | {more_megabytes / max(megabytes, 1):.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
