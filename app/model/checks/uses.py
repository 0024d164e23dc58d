"""Checks each field that names a series against that series. The fields are found by their marks."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.model.base import Varies
from app.model.checks.report import Spot
from app.model.checks.salvage import check_name
from app.model.checks.schema import FieldShape, Shape, fields_of
from app.model.checks.series import Catalogue
from app.model.checks.unreadable import UNREADABLE, named, numbered
from app.model.checks.values import Values
from app.model.checks.wording import number_hint, shown


class Use(NamedTuple):
    at: Spot
    series: str
    varies: Varies


def find_uses(at: Spot, model: BaseModel) -> list[Use]:
    return [use for use in _in_fields(at, model) if check_name(use.at, use.series, "the name of a series")]


def _in_fields(at: Spot, model: BaseModel) -> Iterator[Use]:
    for key, field in _fields_that_may_vary(type(model)):
        value = getattr(model, field.attribute)
        if not (value is None or value is UNREADABLE or isinstance(value, float)):
            yield from _in_value(at / key, field.shape, value)


def _in_value(at: Spot, shape: Shape, value: Any) -> Iterator[Use]:
    if shape.varies and isinstance(value, str):
        yield Use(at, value, shape.varies)
    elif shape.models:
        yield from _in_fields(at, value)
    elif entry := shape.table_entry or shape.list_entry:
        for key, part in named(value) if shape.table_entry else numbered(value):
            yield from _in_value(at / key, entry, part)


@cache
def _fields_that_may_vary(model: type[BaseModel]) -> list[tuple[str, FieldShape]]:
    return [
        (key, field)
        for key, field in fields_of(model).items()
        if field.shape.varies or field.shape.models or field.shape.table_entry or field.shape.list_entry
    ]


def check_uses(uses: list[Use], catalogue: Catalogue, values: Values) -> None:
    known = dict.fromkeys(catalogue.names)
    verdicts: dict[tuple[str, Varies], list[str]] = {}
    for at, name, varies in uses:
        for message in catalogue.drawn[name].misfits(name, varies) if name in catalogue.drawn else ():
            at.fault(message)
        if name in values.series:
            if (name, varies) not in verdicts:
                verdicts[name, varies] = list(_misfits(name, varies, values))
            for message in verdicts[name, varies]:
                at.fault(message)
        elif name not in known and catalogue.complete:
            at.unknown("series", name, known, number_hint(name))


def _misfits(name: str, varies: Varies, values: Values) -> Iterator[str]:
    table = values.series[name]
    outside = (table < varies.low) | (table > varies.high) | (varies.switch & (table > 0) & (table < 1))
    if outside.any():
        (value,), where = values.first(outside, table)
        yield f"{varies.requirement}, but the series {shown(name)} is {value}{where}"
    if not varies.by_block and (differs := values.differs_by_block(table)).any():
        _, where = values.first(differs)
        yield f"takes one value a step, but the series {shown(name)} differs between blocks{where}"


def check_unused(at: Spot, uses: list[Use], catalogue: Catalogue) -> set[str]:
    """Reports and returns the uncertain series that nothing uses."""
    used = dict.fromkeys(use.series for use in uses)
    uncertain = dict.fromkeys([*catalogue.uncertain, *catalogue.drawn])
    unused = [name for name in uncertain if name not in used and name not in at.report.mentioned]
    first_given = catalogue.first_given() if unused else {}
    for name in unused:
        meant = at.report.closest(name, used)
        advice = f"did you mean {shown(meant)}?" if meant else "name it in a field, or remove it"
        which = f"the series {shown(name)}" if name in catalogue.drawn else "this uncertain series"
        first_given[name].fault(f"nothing in the system uses {which}; {advice}")
    return set(unused)
