"""`headrace compare`."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from pydantic import ValidationError

from app.cli.files import read_bytes, unwritable, write_result
from app.cli.printing import Rows, print_section, print_table, shortened, stdout_console
from app.cli.remote import connected, url_faults
from app.model.comparison import Comparison, Difference, Figures, Pair
from app.model.faults import Fault, InvalidInputError, collected, faults_of, field_path
from app.model.result import Interval, Result
from app.planning.policies.comparison import compare
from app.reports.numbers import figure, percent

DIGITS = 6


def compare_jobs(names: Sequence[str], url: str | None, level: float, out: Path | None) -> None:
    faults = unwritable(out, "--out", *map(Path, names)) if out else []
    if url is None:
        results = _read_results(names, faults)
    else:
        faults += url_faults(url)
    if faults:
        raise InvalidInputError(faults)
    if url is None:
        comparison = compare(list(zip(names, results, strict=True)), level)
    else:
        with connected(url) as client:
            comparison = client.compare(names, level)
    try:
        if out:
            write_result(comparison, out)
    finally:
        _print(comparison)


def _read_results(names: Sequence[str], faults: list[Fault]) -> list[Result]:
    results = []
    for place, name in enumerate(names):
        with collected(faults):
            results.append(_read_result(Path(name), field_path("jobs", place)))
    return results


def _read_result(path: Path, field: str) -> Result:
    try:
        return Result.model_validate_json(read_bytes(path, field))
    except ValidationError as error:
        message = f"{path} is no result of `headrace solve --out` ({faults_of(error)[0]})"
        raise InvalidInputError([Fault(path=field, message=message)]) from None


def _print(comparison: Comparison) -> None:
    console, jobs = stdout_console(), comparison.jobs
    print_table(console, list(_side_by_side(jobs, comparison.level)), range(1, len(jobs) + 1), indent=0)
    for pair in comparison.pairs:
        print_section(console, f"{pair.label} against {pair.baseline}", [[pair.statement]])
        if pair.differences:
            print_table(console, _paired(pair), numbers=[1], indent=4)
    inputs = [[each.path, *map(_written, each.values)] for each in comparison.input_differences]
    print_section(console, "What differed in the inputs", shortened(inputs) or [["nothing"]])
    print_section(console, "Notes", [[note] for note in comparison.notes])


def _written(value: object) -> str:
    return (
        "-" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    )


def _side_by_side(jobs: list[Figures], level: float) -> Iterator[list[str]]:
    def row(title: str, cell: Callable[[Figures], float | str | None]) -> list[str]:
        cells = map(cell, jobs)
        return [title, *(x if isinstance(x, str) else "-" if x is None else figure(x, DIGITS) for x in cells)]

    yield row("", lambda job: job.label)
    yield row("Method", lambda job: job.method)
    yield row("Paths", lambda job: job.paths)
    yield row("Mean cost", lambda job: job.mean_cost)
    yield row("  its interval", lambda job: _span(job.mean_cost_interval))
    yield row("Standard deviation", lambda job: job.standard_deviation)
    yield row(f"VaR at {percent(level)}", lambda job: job.value_at_risk)
    yield row(f"CVaR at {percent(level)}", lambda job: job.conditional_value_at_risk)
    yield row("Above wait-and-see", _distance)
    yield row("Chance of shortage", lambda job: percent(job.shortage_probability))
    yield row("Shortage, MWh", lambda job: job.shortage_mwh)
    yield row("Hours under minimum zones", lambda job: job.hours_under_min_zones)
    yield row("Spill, MWh", lambda job: job.spill_mwh)
    yield row("Spill, hm3", lambda job: job.spill_hm3)
    for zone in dict.fromkeys(zone for job in jobs for zone in job.price_per_mwh):
        prices = (job.price_per_mwh.get(zone) for job in jobs)
        yield [f"Price in {zone}", *("-" if price is None else figure(price) for price in prices)]
    yield row("Run time, s", lambda job: figure(job.seconds, 2))


def _distance(job: Figures) -> str | None:
    distance = job.distance_from_wait_and_see
    return None if distance is None else percent(distance.share)


def _paired(pair: Pair) -> Rows:
    def cells(name: str, difference: Difference) -> list[str]:
        return [name.replace("_", " "), figure(difference.mean), _span(difference.interval) or ""]

    return [cells(name, each) for name, each in pair.differences.items() if name == "cost" or each.mean]


def _span(interval: Interval | None) -> str | None:
    if interval is None or interval.low == interval.high:
        return None
    return f"{figure(interval.low)} to {figure(interval.high)}"
