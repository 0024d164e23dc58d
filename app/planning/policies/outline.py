"""An outline of a job's inputs: short enough to go in its result, yet different whenever they are."""

from collections.abc import Iterator, Mapping
from functools import cache
from hashlib import sha256
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json, to_jsonable_python

from app.model.arrays import plain_numbers
from app.model.case import Case
from app.model.checks.wording import counted
from app.model.faults import field_path
from app.model.policy import Policy
from app.planning.policies.fit import ends_sooner, without_endings

_LONGEST_LIST = 6
_MOST_ASSETS_IN_DETAIL = 200
_WORDS = ("name", "description")


def inputs_outline(case: Case, policy: Policy | None) -> dict[str, Any]:
    """`policy` is one that was followed. The outline is then of the case as it was simulated."""
    goes_on = policy is not None and ends_sooner(case, policy)
    case = without_endings(case) if goes_on else case
    outline = {"system": _outline(case.system), "scenario_set": _outline(case.scenario_set)}
    for part in outline.values():
        for key in _WORDS:
            part.pop(key, None)
    if policy is not None:
        outline["policy"] = {
            "method": policy.method,
            "rule": _digest([policy.case, policy.rule]),
            "goes_on": goes_on,
        }
    return outline


def differences(outlines: list[Any], *at: str | int) -> Iterator[tuple[str, list[Any]]]:
    """The path of each field in which they differ, with each one's value; None where it is left out."""
    if all(each == outlines[0] for each in outlines):
        return
    if all(isinstance(each, Mapping) for each in outlines):
        for key in dict.fromkeys(key for each in outlines for key in each):
            yield from differences([each.get(key) for each in outlines], *at, key)
    elif all(isinstance(each, list) and len(each) == len(outlines[0]) for each in outlines):
        for number, entries in enumerate(zip(*outlines, strict=True)):
            yield from differences(list(entries), *at, number)
    else:
        yield field_path(*at), outlines


def _outline(value: Any, lists_around: int = 0) -> Any:
    if isinstance(value, BaseModel):
        return {
            key: _outline(getattr(value, name), lists_around)
            for name, key, default in _fields(type(value))
            if getattr(value, name) != default
        }
    if isinstance(value, Mapping):
        if len(value) > _MOST_ASSETS_IN_DETAIL:
            return {name: _digest(entry) for name, entry in value.items()}
        return {name: _outline(entry, lists_around) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        if len(value) > _LONGEST_LIST or lists_around > 1:
            return f"{counted(len(value), 'entry', 'entries')}, {_digest(value)}"
        return [_outline(entry, lists_around + 1) for entry in value]
    return value if isinstance(value, str | int | float | None) else to_jsonable_python(value)


@cache
def _fields(model: type[BaseModel]) -> list[tuple[str, str, Any]]:
    """Each one's name, its name in a document, and its default, which for a required one equals nothing."""
    return [
        (name, field.alias or name, field.get_default(call_default_factory=True))
        for name, field in model.model_fields.items()
    ]


def _digest(value: Any) -> str:
    numbers = plain_numbers(value) if isinstance(value, list) else None
    return f"digest {sha256(to_json(value) if numbers is None else numbers.data).hexdigest()[:12]}"
