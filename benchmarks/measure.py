"""Runs solves and peers in processes of their own, so that time and memory are theirs alone."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.cases import reference_data

# Libraries must not start threads that the benchmark did not ask for.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def tool(name: str) -> Path:
    """A peer's driver or a referee, kept beside the reference data."""
    return reference_data().parent / "tools" / name


def measured(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> tuple[str, float]:
    """What a command prints, and the most memory that it held, in MB."""
    variables = {**os.environ, **_ONE_THREAD, **(environment or {})}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    return output, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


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
