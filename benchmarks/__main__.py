"""Reruns the benchmarks, one after another, and prints their figures.

Each can also be run alone, with flags of its own: python -m benchmarks.NAME --help
"""

import argparse
import os
import platform
import subprocess
import sys

from benchmarks.measure import parse_parts

BENCHMARKS = (
    "sddp",
    "policies",
    "stabilized",
    "commitment",
    "robust",
    "scenarios",
    "hedging",
    "l_shaped",
    "growth",
    "files",
    "workbooks",
    "pages",
    "service",
    "filters",
    "spread",
    "nights",
    "chaos",
)
WITH_A_PEER = ("sddp", "commitment", "hedging")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--peer-python", help="a Python 3.12 that has the `peers` extra; else no peer is timed"
    )
    arguments = parse_parts(parser, BENCHMARKS)
    print(f"Python {platform.python_version()} on {os.cpu_count()} cores ({platform.machine()})")
    failed = []
    for name in arguments.parts:
        print(f"\n# {name}\n", flush=True)
        peer = (
            ["--peer-python", arguments.peer_python] if arguments.peer_python and name in WITH_A_PEER else []
        )
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *peer], check=False).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
