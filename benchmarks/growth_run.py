"""One measurement for `benchmarks.growth`: `python -m benchmarks.growth_run SMALL CASE METHOD OPTIONS`.

The small case goes first, so that loading libraries and kernels counts as neither time nor memory.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from app.formats.case import read_case
from app.planning.registry import admit
from app.planning.run import run

READING = "reading"


def _work(path: Path, method: str, options: dict[str, Any]) -> dict[str, Any]:
    case = read_case(path)
    if method == READING:
        return {}
    result = run(case, admit(case, method, {"threads": 1, **options})).result
    result.model_dump_json()
    return {"termination": result.termination}


def _megabytes(kind: str) -> float:
    return int(re.findall(rf"{kind}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 2**10


def main(small: str, case: str, method: str, options: str) -> None:
    _work(Path(small), method, json.loads(options))
    Path("/proc/self/clear_refs").write_text("5")  # Linux then forgets the most memory held so far
    idle, before = _megabytes("VmRSS"), sum(os.times()[:4])
    figures = _work(Path(case), method, json.loads(options))
    seconds = sum(os.times()[:4]) - before
    print(json.dumps({**figures, "seconds": seconds, "idle": idle, "peak": _megabytes("VmHWM")}))


if __name__ == "__main__":
    main(*sys.argv[1:])
