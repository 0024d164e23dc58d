"""Case files, in JSON or YAML."""

import json
from pathlib import Path
from typing import Literal

import yaml

from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError


def decode_document(data: bytes, syntax: Literal["json", "yaml"] | None = None) -> object:
    try:
        if syntax == "json" or (syntax is None and data.lstrip().startswith(b"{")):
            return json.loads(data)
        return yaml.safe_load(data)
    except (ValueError, yaml.YAMLError) as error:
        raise InvalidInputError([Fault(path="", message=str(error))]) from None


def read_case(path: Path) -> Case:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InvalidInputError([Fault(path="", message=f"cannot read {path}: {error.strerror}")]) from None
    return parse_case(decode_document(data))


def write_case(case: Case, path: Path) -> None:
    dump = yaml.safe_dump if path.suffix in (".yaml", ".yml") else json.dumps
    path.write_text(dump(case.document()), encoding="utf-8")
