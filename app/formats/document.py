"""A document in JSON or YAML."""

import math
import re
from typing import Literal

from app.formats.json_text import load_json
from app.formats.syntax import decode_text
from app.formats.yaml_text import load_yaml
from app.model.checks.report import Report, Spot
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError

Syntax = Literal["json", "yaml"]

_SYNTAXES: dict[str, Syntax] = {".json": "json", ".yaml": "yaml", ".yml": "yaml"}
_LOOKS_LIKE_JSON = re.compile(r'\s*(\[|\{\s*["}])')


def decode_document(data: bytes, syntax: Syntax | None = None, *, allow_nan: bool = False) -> object:
    """The data in a JSON or YAML text; with no `syntax`, its first characters tell which.

    `allow_nan` lets NaN and infinities through, for a parser that will report them with all other faults.
    """
    document, _ = parse_text(decode_text(data), syntax)
    if not allow_nan:
        report = Report()
        _check_finite(Spot(report), document)
        if report.count:
            raise InvalidInputError(report.faults())
    return document


def parse_text(text: str, syntax: Syntax | None) -> tuple[object, Syntax]:
    if not text.strip():
        raise InvalidInputError([Fault(path="", message="the document is empty")])
    syntax = syntax or ("json" if _LOOKS_LIKE_JSON.match(text) else "yaml")
    return (load_json if syntax == "json" else load_yaml)(text), syntax


def syntax_of(file_name: str) -> Syntax | None:
    return _SYNTAXES.get("." + file_name.lower().rpartition(".")[2]) if "." in file_name else None


def _check_finite(at: Spot, value: object) -> None:
    if isinstance(value, dict | list):
        for part, entry in value.items() if isinstance(value, dict) else enumerate(value):
            if type(entry) is not float or not math.isfinite(entry):
                _check_finite(at / part, entry)
    elif isinstance(value, float) and not math.isfinite(value):
        at.fault(f"must be a finite number, but is {shown(value)}")
