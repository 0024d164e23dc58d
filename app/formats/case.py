"""Case files, in JSON or YAML."""

import math
import re
from pathlib import Path
from typing import Literal

from app.formats.atomic import draft_of
from app.formats.json_text import dump_json, load_json
from app.formats.pglib import import_pglib, is_pglib
from app.formats.syntax import decode_text
from app.formats.yaml_text import dump_yaml, load_yaml
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.report import Report, Spot
from app.model.checks.wording import printable, shown
from app.model.faults import Fault, InvalidInputError
from app.model.scenario_set import ScenarioSet

Syntax = Literal["json", "yaml"]

_SYNTAXES: dict[str, Syntax] = {".json": "json", ".yaml": "yaml", ".yml": "yaml"}
_LOOKS_LIKE_JSON = re.compile(r'\s*(\[|\{\s*["}])')


def decode_document(data: bytes, syntax: Syntax | None = None, *, allow_nan: bool = False) -> object:
    """The data in a JSON or YAML text; with no `syntax`, its first characters tell which.

    `allow_nan` lets NaN and infinities through, for a parser that will report them with all other faults.
    """
    text = decode_text(data)
    if not text.strip():
        raise _error("the document is empty")
    is_json = syntax == "json" or (syntax is None and _LOOKS_LIKE_JSON.match(text))
    document = load_json(text) if is_json else load_yaml(text)
    if not allow_nan:
        report = Report()
        _check_finite(Spot(report), document)
        if report.count:
            raise InvalidInputError(report.faults())
    return document


def _check_finite(at: Spot, value: object) -> None:
    if isinstance(value, dict | list):
        for part, entry in value.items() if isinstance(value, dict) else enumerate(value):
            if type(entry) is not float or not math.isfinite(entry):
                _check_finite(at / part, entry)
    elif isinstance(value, float) and not math.isfinite(value):
        at.fault(f"must be a finite number, but is {shown(value)}")


def read_case(path: Path) -> Case:
    """A case file, or a pglib-uc file."""
    return read_case_and_notes(path)[0]


def read_case_and_notes(path: Path) -> tuple[Case, list[str]]:
    """The notes say what was assumed or left out in making a case of another program's file."""
    document = read_document(path)
    return import_pglib(document) if is_pglib(document) else (parse_case(document), [])


def read_document(path: Path) -> object:
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise _file_error("read", path, error) from None
    return decode_document(data, _SYNTAXES.get(path.suffix.lower()), allow_nan=True)


def write_case(case: Case | ScenarioSet, path: Path) -> None:
    """Writes YAML to a `.yaml` or `.yml` file and JSON to any other, either whole or not at all."""
    document = case.model_dump(mode="json", exclude_unset=True)
    text = dump_yaml(document) if _SYNTAXES.get(path.suffix.lower()) == "yaml" else dump_json(document) + "\n"
    try:
        with draft_of(path) as draft:
            draft.write_bytes(text.encode())
    except (OSError, ValueError) as error:
        raise _file_error("write", path, error) from None


def _file_error(verb: str, path: Path, error: Exception) -> InvalidInputError:
    return _error(f"cannot {verb} {printable(str(path), 1000)}: {getattr(error, 'strerror', None) or error}")


def _error(message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path="", message=message)])
