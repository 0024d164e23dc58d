"""The commands that write a case: `headrace example`, `headrace template` and `headrace import`."""

from collections.abc import Mapping
from pathlib import Path

from app.cli.exits import tell
from app.cli.files import reader_options, replacing, unwritable_case
from app.examples import example_document, first_plan, template_document
from app.formats.case import import_path, read_document, write_case, write_template
from app.formats.imported import SETTINGS_FILE, ReadOptions
from app.formats.jade import import_jade
from app.formats.pglib import import_pglib, is_pglib
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError
from app.planning.size import Size


def write_example(name: str, scenarios: int | None, seed: int | None, out: Path) -> None:
    _check(out)
    case = parse_case(example_document(name, scenarios, seed))
    with_comments = name == "first-plan" and out.suffix.lower() in (".yaml", ".yml")
    _write(case, out, first_plan.text() if with_comments else None)


def write_new_template(out: Path) -> None:
    _check(out)
    if out.exists():  # it is there to be filled in, and may have been
        raise InvalidInputError([Fault(path="--out", message=f"{out} exists, and would be overwritten")])
    write_template(parse_case(template_document()), out)
    tell(f"Wrote {_named(out)}. Fill it in, then run: headrace solve {_named(out)}")


def convert_case(file: Path, out: Path | None, options: Mapping[str, object]) -> None:
    if out:
        _check(out, file)
    imported = import_path(file, reader_options(ReadOptions, options))
    sheets = [
        f"{each.name}: {counted(each.rows, 'row')} with {', '.join(each.columns)}" for each in imported.sheets
    ]
    tell(f"Read {file}, with {Size.of(imported.case)}{':' if sheets else '.'}", sheets)
    if imported.notes:
        tell("Notes:", imported.notes)
    if out:
        write_case(imported.case, out)
        tell(f"Wrote {_named(out)}.")


def write_jade(folder: Path, run: str, out: Path) -> None:
    _check(out)
    _write_imported(*import_jade(folder, run), out)


def write_pglib(file: Path, out: Path) -> None:
    _check(out, file)
    document = read_document(file)
    if not is_pglib(document):
        message = f"{file} is not a pglib-uc file, which has time_periods and thermal_generators"
        raise InvalidInputError([Fault(path="", message=message)])
    _write_imported(*import_pglib(document), out)


def _write_imported(case: Case, notes: list[str], out: Path) -> None:
    _write(case, out)
    if notes:
        tell("Notes, which the case keeps in its description:", notes)


def _check(out: Path, source: Path | None = None) -> None:
    if faults := unwritable_case(out, "--out", source):
        raise InvalidInputError(faults)


def _write(case: Case, out: Path, text: str | None = None) -> None:
    if text:
        with replacing(out) as path:
            path.write_text(text, encoding="utf-8")
    else:
        write_case(case, out)
    tell(f"Wrote {_named(out)}, with {Size.of(case)}.")


def _named(out: Path) -> str:
    return f"{out.parent}/" if out.name == SETTINGS_FILE else str(out)
