"""Times `sddp` to a bound of 181e6 on `brazil-120`: one thread, two threads, and the peer on one.

python -m benchmarks.sddp [--peer-python PYTHON] [--seeds N]
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from app.formats.case import write_case
from benchmarks.cases import build, reference_data
from benchmarks.measure import peer, solve

TARGET = 181e6


def ours(case: Path, threads: int, seed: int) -> dict[str, Any]:
    flags = ["--threads", str(threads), "--set", f"seed={seed}", "--set", "max_iterations=250"]
    result = solve(case, "--method", "sddp", *flags)
    reached = next(row for row in result["convergence"] if row["lower_bound"] >= TARGET)
    print(
        f"headrace, seed {seed}, {threads} thread(s): {reached['seconds']:.2f} s,"
        f" {reached['iteration']} iterations, {result['megabytes']:.0f} MB"
    )
    return dict(reached)


def compilation_seconds(case: Path, cache: Path) -> float:
    """A first run, less a second one."""
    times = []
    for _ in range(2):
        start = time.perf_counter()
        flags = ["--method", "sddp", "--set", "max_iterations=1", "--set", "simulation_paths=2"]
        solve(case, *flags, environment={"NUMBA_CACHE_DIR": str(cache)})
        times.append(time.perf_counter() - start)
    return times[0] - times[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python 3.12 or later that has the `peers` extra")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "brazil-120.json")
        write_case(build("brazil-120", reference_data()), case)
        print(f"compilation, once: {compilation_seconds(case, Path(folder, 'cache')):.0f} s")
        runs = [
            [ours(case, threads, seed)["seconds"] for threads in (1, 2)] for seed in range(arguments.seeds)
        ]
    one = median(run[0] for run in runs)
    print(f"median: {one:.2f} s on one thread, {median(run[1] for run in runs):.2f} s on two")
    print(f"two threads are {median(run[0] / run[1] for run in runs):.2f} times as fast (target 1.6)")
    if arguments.peer_python:
        data = reference_data() / "brazil-4-subsystems"
        other = peer(arguments.peer_python, "peer_sddp.py", data, "--stages", "120", "--iterations", "140")
        iteration, seconds, _ = next(row for row in other["trajectory"] if row[2] >= TARGET)
        print(f"peer, 1 thread: {seconds:.1f} s, {iteration} iterations, {other['megabytes']:.0f} MB")
        print(f"headrace is {seconds / one:.0f} times as fast (target 8)")


if __name__ == "__main__":
    main()
