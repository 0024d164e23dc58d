"""Runs solves and peers in processes of their own, so that time and memory are theirs alone."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.cases import reference_data

# Libraries must not start threads that the benchmark did not ask for.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_SAMPLE_SECONDS = 0.1


def tool(name: str) -> Path:
    """A peer's driver or a referee, kept beside the reference data."""
    return reference_data().parent / "tools" / name


def measured(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> tuple[str, float]:
    """What a command prints, and the most memory that it and its children held together, in MB."""
    variables = {**os.environ, **_ONE_THREAD, **(environment or {})}
    peak, output = 0, None
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as process:
        root = psutil.Process(process.pid)
        while output is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(each.memory_info().rss for each in [root, *root.children(recursive=True)])
                )
            with suppress(subprocess.TimeoutExpired):
                output, _ = process.communicate(timeout=_SAMPLE_SECONDS)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    return output, peak / 2**20


def solve(case: Path, *flags: str, environment: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The result of `headrace solve`, with `megabytes` added. The file stays beside the case."""
    out = case.with_suffix(".result.json")
    command: list[str | Path] = [
        Path(sys.executable).with_name("headrace"),
        "solve",
        case,
        *flags,
        "--out",
        out,
    ]
    _, megabytes = measured(command, environment)
    return {**json.loads(out.read_text()), "megabytes": megabytes}


def peer(python: str, name: str, *arguments: str | Path) -> dict[str, Any]:
    output, megabytes = measured([python, tool(name), *arguments])
    return {**json.loads(output.splitlines()[-1]), "megabytes": megabytes}


def parse_parts(
    parser: argparse.ArgumentParser, known: Collection[str], default: Collection[str] | None = None
) -> argparse.Namespace:
    """The command line, with `parts` added: those that it names, or else the default, or else all."""
    names = ", ".join(known)
    parser.add_argument("parts", nargs="*", default=list(default or known), help=f"some of {names}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(known):
        parser.error(f"choose from {names}, not {', '.join(sorted(unknown))}")
    return arguments


def run_parts(description: str | None, parts: Mapping[str, Callable[[], object]]) -> None:
    for part in parse_parts(argparse.ArgumentParser(description=description), parts).parts:
        parts[part]()
        print()
