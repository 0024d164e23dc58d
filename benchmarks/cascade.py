"""Times `sddp` beside Novomodelo on synthetic cascades, where stages are large."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.formats.case import write_case
from benchmarks.cascade_case import BELOW, Cascade
from benchmarks.measure import measured, solve

_DRIVER = Path(__file__).with_name("peer_novomodelo.py")
_SHORT_ITERATIONS, _AGREEMENT = 300, 1e-5
_NO_LIMIT = 10_000  # the peer sets room aside for every iteration

Trace = list[dict[str, Any]]


def compare(folder: Path, rivers: int, seconds: float, peer_python: str | None) -> None:
    for cascade in (Cascade(rivers), Cascade(rivers, head_effect=True)):
        print(f"{rivers * len(BELOW)} reservoirs, {'with' if cascade.head_effect else 'no'} head effect")
        _agree(folder / "short.json", replace(cascade, stages=4, outcomes=3), peer_python)
        _race(folder / "cascade.json", cascade, seconds, peer_python)


def _agree(path: Path, short: Cascade, peer_python: str | None) -> None:
    """Both programs must reach the optimum of the whole tree, or they are not solving the same problem."""
    write_case(short.case(), path)
    optimum = solve(path, "--method", "extensive")["objective"]
    bounds = {"headrace": solve(path, "--method", "sddp")["lower_bound"]}
    if peer_python:
        bounds["peer"] = _peer(peer_python, path, _SHORT_ITERATIONS, _NO_LIMIT)["convergence"][-1][
            "lower_bound"
        ]
    misses = {name: bound / optimum - 1 for name, bound in bounds.items()}
    listed = ", ".join(f"{name} {miss:+.0e}" for name, miss in misses.items())
    print(f"  {short.stages} stages: the optimum is {optimum:,.0f}, and the bounds are off by: {listed}")
    if max(map(abs, misses.values())) > _AGREEMENT:
        raise SystemExit("The bounds do not meet the optimum.")


def _race(path: Path, cascade: Cascade, seconds: float, peer_python: str | None) -> None:
    write_case(cascade.case(), path)
    flags = ["--threads", "1", "--time-limit", str(seconds), "--set", f"stall_iterations={_NO_LIMIT}"]
    runs = {"headrace": solve(path, "--method", "sddp", *flags, "--set", "simulation_paths=100")}
    if peer_python:
        runs["peer"] = _peer(peer_python, path, _NO_LIMIT, seconds)
    for name, run in runs.items():
        trace, times = run["convergence"], (seconds / 10, seconds / 3, seconds)
        bounds = ", ".join(f"{_bound_at(trace, time) / 1e6:,.1f} at {time:.3g} s" for time in times)
        effort = f"{trace[-1]['iteration']:,} iterations, {run['megabytes']:.0f} MB"
        print(f"  {name}: bound (1e6) {bounds}; {effort}")
    if peer_python:
        last = runs["peer"]["convergence"][-1]
        ours = [
            row["seconds"]
            for row in runs["headrace"]["convergence"]
            if row["lower_bound"] >= last["lower_bound"]
        ]
        reached = f"{ours[0]:.1f} s, {last['seconds'] / ours[0]:.1f} times as fast" if ours else "never"
        print(f"  to the peer's last bound: peer {last['seconds']:.1f} s, headrace {reached} (target 1)")


def _peer(python: str, case: Path, iterations: int, seconds: float) -> dict[str, Any]:
    output, megabytes = measured([python, _DRIVER, case, str(iterations), str(seconds)])
    return {**json.loads(output.splitlines()[-1]), "megabytes": megabytes}


def _bound_at(trace: Trace, seconds: float) -> float:
    return max((float(row["lower_bound"]) for row in trace if row["seconds"] <= seconds), default=0.0)
