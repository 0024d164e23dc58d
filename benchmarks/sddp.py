"""Measures `sddp` on the Brazilian system, and on synthetic cascades.

python -m benchmarks.sddp [bound] [autoregressive] [cascade] [--peer-python PYTHON]
    [--seeds N] [--iterations N] [--rivers N] [--seconds S]

bound: the time to a bound of 181e6 on `brazil-120` with one thread, two threads, and the peer on one.
autoregressive: the cost of the policy for `brazil-120-ar` on 3,000 fresh paths, beside the best published.
cascade: the bounds on 30 reservoirs, without and with head effect, beside the peer. One thread each.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from app.formats.case import write_case
from benchmarks import cascade
from benchmarks.cases import build, reference_data
from benchmarks.measure import parse_parts, peer, solve

TARGET = 181e6
PUBLISHED, PUBLISHED_ERROR = 217.545e6, 1.730e6
"""The mean of MSPPy's best policy on 3,000 paths, and its standard error."""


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


def bound(folder: Path, seeds: int, peer_python: str | None) -> None:
    case = folder / "brazil-120.json"
    write_case(build("brazil-120", reference_data()), case)
    print(f"compilation, once: {compilation_seconds(case, folder / 'cache'):.0f} s")
    runs = [[ours(case, threads, seed)["seconds"] for threads in (1, 2)] for seed in range(seeds)]
    one = median(run[0] for run in runs)
    print(f"median: {one:.2f} s on one thread, {median(run[1] for run in runs):.2f} s on two")
    print(f"two threads are {median(run[0] / run[1] for run in runs):.2f} times as fast (target 1.6)")
    if peer_python:
        data = reference_data() / "brazil-4-subsystems"
        other = peer(peer_python, "peer_sddp.py", data, "--stages", "120", "--iterations", "140")
        iteration, seconds, _ = next(row for row in other["trajectory"] if row[2] >= TARGET)
        print(f"peer, 1 thread: {seconds:.1f} s, {iteration} iterations, {other['megabytes']:.0f} MB")
        print(f"headrace is {seconds / one:.0f} times as fast (target 8)")


def autoregressive(folder: Path, iterations: int) -> None:
    case = folder / "brazil-120-ar.json"
    write_case(build("brazil-120-ar", reference_data()), case)
    flags = ["--set", f"max_iterations={iterations}", "--time-limit", "600"]
    result = solve(case, "--method", "sddp", *flags)
    interval, trained = result["objective_interval"], result["convergence"][-1]
    rows = {
        "headrace": (result["objective"], interval["high"] - result["objective"]),
        "best published (TS100)": (PUBLISHED, 1.96 * PUBLISHED_ERROR),
    }
    effort = (
        f"{result['lower_bound'] / 1e6:.1f} | {trained['iteration']:,} | {trained['seconds']:.0f} | "
        f"{result['seconds']:.0f} | {result['megabytes']:.0f}"
    )
    print("| policy | mean cost (1e6) | bound (1e6) | iterations | training s | all s | peak MB |")
    print("|---" * 7 + "|")
    for (name, (mean, margin)), rest in zip(rows.items(), (effort, "| | | |"), strict=True):
        print(f"| {name} | {mean / 1e6:.1f} +- {margin / 1e6:.1f} | {rest} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python 3.12 or later that has the `peers` extra")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=3000, help="for the autoregressive case")
    parser.add_argument("--rivers", type=int, default=3, help="of the cascade, with ten reservoirs each")
    parser.add_argument("--seconds", type=float, default=60, help="for each run on the cascade")
    parts: dict[str, Callable[[Path], None]] = {
        "bound": lambda folder: bound(folder, arguments.seeds, arguments.peer_python),
        "autoregressive": lambda folder: autoregressive(folder, arguments.iterations),
        "cascade": lambda folder: cascade.compare(
            folder, arguments.rivers, arguments.seconds, arguments.peer_python
        ),
    }
    arguments: argparse.Namespace = parse_parts(parser, parts)
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))
        print()


if __name__ == "__main__":
    main()
