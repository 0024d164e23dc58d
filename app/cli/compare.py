"""`headrace compare`."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from app.cli.files import read_bytes, unwritable, write_result
from app.cli.printing import print_section, print_table, shortened, stdout_console
from app.cli.remote import connected, url_faults
from app.model.comparison import Comparison
from app.model.faults import Fault, InvalidInputError, collected, faults_of, field_path
from app.model.result import Result
from app.planning.policies.comparison import compare
from app.reports.rows.comparison import difference_rows, figure_rows, input_rows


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
    print_table(console, list(figure_rows(jobs, comparison.level)), range(1, len(jobs) + 1), indent=0)
    for pair in comparison.pairs:
        print_section(console, f"{pair.label} against {pair.baseline}", [[pair.statement]])
        if pair.differences:
            print_table(console, difference_rows(pair), numbers=[1], indent=4)
    print_section(console, "What differed in the inputs", shortened(input_rows(comparison)) or [["nothing"]])
    print_section(console, "Notes", [[note] for note in comparison.notes])
