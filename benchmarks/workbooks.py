"""How the time to write and read a case in sheets grows with its size. The cases are synthetic."""

import io
import os
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from app.formats.case_bytes import case_bytes, import_case
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from benchmarks.measure import run_parts


def _case(units: int = 1, steps: int = 24, paths: int = 0) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    curve = [{"output_mw": 25 * point, "cost_per_hour": 100 * point**2} for point in range(5)]
    unit = {"zone": "all", "max_mw": 100, "cost_curve": curve, "commitment": {"min_up_hours": 2}}
    names = [f"unit {number}" for number in range(units)]
    scenario_set: dict[str, Any] = {
        "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [{"count": steps, "hours": 1}]},
        "initial_state": {"thermal_units": {name: {"on": False, "hours": 5} for name in names}},
        "series": {f"series {number}": rng.random(steps).tolist() for number in range(10)},
    }
    if paths:
        fan = [{"series": {"series 0": rng.random(steps).tolist()}} for _ in range(paths)]
        scenario_set["uncertainty"] = {"kind": "fan", "paths": fan}
    system = {"zones": {"all": {"demand_mw": "series 0"}}, "thermal_units": dict.fromkeys(names, unit)}
    return {"format_version": 1, "system": system, "scenario_set": scenario_set}


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """Processor seconds, with those of the process that opens a workbook."""
    before = time.process_time() + sum(os.times()[2:4])
    return work(), time.process_time() + sum(os.times()[2:4]) - before


def growth(what: str, usual: int, **others: int) -> None:
    for format in ("xlsx", "zip"):
        import_case({"warm": case_bytes(parse_case(_case()), format)})
        seconds = []
        for size in (usual, 10 * usual):
            case = parse_case(_case(**others, **{what: size}))
            content, writing = _timed(partial(case_bytes, case, format))
            imported, reading = _timed(partial(import_case, {"case": content}))
            assert imported.case == case
            seconds.append(np.array([writing, reading]))
            print(f"{size:>7,} {what}, {format:<4}: writes in {writing:.2f} s, reads in {reading:.2f} s")
        print("  ten times the size takes {:.1f} and {:.1f} times as long".format(*seconds[1] / seconds[0]))


def bomb() -> None:
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("series.csv", "w") as file,
    ):
        for _ in range(300):
            file.write(b"0,\n\n" * 2**18)

    def is_refused() -> bool:
        with suppress(InvalidInputError):
            return not import_case({"bomb.zip": content.getvalue()})
        return True

    refused, seconds = _timed(is_refused)
    outcome = "refused" if refused else "read"
    print(f"{content.tell() / 2**20:.1f} MB that unpack to 300 MB: {outcome} in {seconds:.3f} s")


PARTS: dict[str, Callable[[], object]] = {
    "units": partial(growth, "units", 500),
    "steps": partial(growth, "steps", 2184),
    "paths": partial(growth, "paths", 100, steps=120),
    "bomb": bomb,
}

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
