"""Reads as much of a document as has the right shape, and reports the rest."""

import math
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from app.model.base import Name, Number
from app.model.checks.report import Spot
from app.model.checks.schema import Shape, fields_of
from app.model.checks.shape_messages import explain
from app.model.checks.unreadable import UNREADABLE
from app.model.checks.wording import listed, shown

NAME = Shape(Name)
_NUMBER = Shape(Number)


def read(at: Spot, shape: Shape, value: object) -> Any:
    """The value as its model has it, with `UNREADABLE` for each faulty part, or NaN within a series."""
    try:
        return shape.adapter.validate_python(value)
    except ValidationError as error:
        faults_before = at.report.count
        parts = _read_parts(at, shape, value)
        if at.report.count > faults_before:
            return parts
        at.fault(explain(error.errors()[0]), error.errors()[0]["type"])
        return _drop(at, value)


def _read_parts(at: Spot, shape: Shape, value: object) -> Any:
    if isinstance(value, Mapping) and shape.models:
        model = _choose_model(at, shape.models, value)
        return _drop(at, value) if model is None else _read_fields(at, model, value)
    if isinstance(value, Mapping) and shape.table_entry:
        return _read_table(at, shape.table_entry, value)
    if isinstance(value, list | tuple) and shape.list_entry:
        return [read(at / number, shape.list_entry, entry) for number, entry in enumerate(value)]
    if isinstance(value, list) and shape.is_series:
        return [_read_step(at / step, entry) for step, entry in enumerate(value)]
    return UNREADABLE


def _choose_model(
    at: Spot, models: list[type[BaseModel]], value: Mapping[Any, Any]
) -> type[BaseModel] | None:
    if len(models) == 1:
        return models[0]
    kinds = {get_args(model.model_fields["kind"].annotation)[0]: model for model in models}
    kind = value.get("kind")
    if isinstance(kind, str) and kind in kinds:
        return kinds[kind]
    message = f"must be {listed([shown(name) for name in kinds], 'or')}, but is "
    message += shown(kind) if "kind" in value else "missing"
    meant = at.report.closest(kind, kinds) if isinstance(kind, str) else None
    (at / "kind").fault(f"{message}; did you mean {shown(meant)}?" if meant else message)
    return None


def _read_fields(at: Spot, model: type[BaseModel], given: Mapping[Any, Any]) -> BaseModel:
    fields = fields_of(model)
    absent = [key for key in fields if key not in given]
    found: dict[str, Any] = {}
    for key, value in given.items():
        if key in fields:
            found[key] = read(at / key, fields[key].shape, value)
            continue
        _drop(at, value)
        meant = at.report.closest(_as_text(key), absent)
        advice = f"did you mean {shown(meant)}?" if meant else f"the fields here are {listed(list(fields))}"
        (at / _as_text(key)).fault(f"unknown field; {advice}")
        if meant:  # neither missing nor at its default
            found[meant] = UNREADABLE
    for key in absent:
        if fields[key].required and key not in found:
            (at / key).fault(_missing(key))
            found[key] = UNREADABLE
    return model.model_construct(**found)


def _missing(key: str) -> str:
    return "is missing; write format_version: 1" if key == "format_version" else "is missing"


def _read_table(at: Spot, entry: Shape, given: Mapping[Any, Any]) -> dict[str, Any]:
    table = {}
    for key, value in given.items():
        name = _as_text(key)
        check_name(at / name, key, "the name")
        table[name] = read(at / name, entry, value)
    return table


def check_name(at: Spot, name: object, subject: str) -> bool:
    try:
        NAME.adapter.validate_python(name)
    except ValidationError as error:
        at.fault(f"{subject} {explain(error.errors()[0])}")
        return False
    return True


def _read_step(at: Spot, entry: object) -> float | list[float]:
    if isinstance(entry, list):
        return [_read_number(at / block, value) for block, value in enumerate(entry)]
    return _read_number(at, entry)


def _read_number(at: Spot, value: object) -> float:
    number = read(at, _NUMBER, value)
    return math.nan if number is UNREADABLE else float(number)


def _as_text(key: object) -> str:
    return key if isinstance(key, str) else shown(key)


def _drop(at: Spot, value: object) -> Any:
    """Notes the text in a value that is given up, since it may name a series."""
    pending, seen = [value], set()
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            at.report.mentioned.add(part)
        elif isinstance(part, dict | list) and id(part) not in seen:
            seen.add(id(part))
            pending.extend(part.values() if isinstance(part, dict) else part)
    return UNREADABLE
