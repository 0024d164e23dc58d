"""The fields of a model as columns, read from its annotations, so that a new field needs no code here."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import takewhile
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AwareDatetime, BaseModel
from pydantic.fields import FieldInfo

from app.model.base import Input
from app.model.checks.schema import Shape

Kind = Literal["number", "whole", "quantity", "switch", "flag", "text", "choice", "time", "presence"]
Keys = tuple[str, ...]

_KINDS: dict[object, Kind] = {float: "number", int: "whole", bool: "flag", str: "text", AwareDatetime: "time"}
_UNITS = {
    "mw": "MW",
    "mwh": "MWh",
    "mw2h": "MW²h",
    "m3s": "m³/s",
    "hm3": "hm³",
    "gj": "GJ",
    **{word: word for word in ("hour", "hours", "day", "days", "year", "tonne", "tonnes", "per")},
    **dict.fromkeys(("cost", "price", "value"), "money"),
}


@dataclass(frozen=True)
class Column:
    """A `quantity` or a `switch` may name a series. A `presence` says whether an optional part is there."""

    name: str
    path: Keys
    kind: Kind
    meaning: str = ""
    choices: tuple[str | int, ...] = ()
    required: bool = False
    default: object = field(default=None, hash=False)
    """For a `presence`: the part with nothing in it."""
    many: bool = False
    """A list of values, in columns numbered from 1."""

    @property
    def unit(self) -> str:
        words = [_UNITS[word] for word in re.split(r"[._]", self.path[-1]) if word in _UNITS]
        if self.kind not in ("number", "quantity") or self.path[-1] == "value" or words[:1] == ["per"]:
            return ""
        return (
            " ".join(dict.fromkeys(words)).replace("hm³ hour", "hm³ and hour").replace("h hour", "h and hour")
        )


@dataclass(frozen=True)
class Collection:
    """A field that needs rows of its own."""

    path: Keys
    entry: Any
    is_named: bool
    meaning: str


def columns_of(model: type[BaseModel]) -> list[Column]:
    """Those of nested models too, with names such as `commitment.min_up_hours`."""
    return [part for part in parts_of(model) if isinstance(part, Column)]


@cache
def parts_of(model: type[BaseModel]) -> tuple[Column | Collection, ...]:
    fields = model.model_fields.items()
    return tuple(part for name, info in fields for part in _field_parts(info.alias or name, info))


def under(key: str, part: Column | Collection) -> Column | Collection:
    if isinstance(part, Column):
        return replace(part, name=f"{key}.{part.name}", path=(key, *part.path))
    return replace(part, path=(key, *part.path))


def value_at(document: Any, path: Keys) -> Any:
    for key in path:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def meaning_of(model: type[BaseModel]) -> str:
    """A model that only spells its parent's fields in some unit means what the parent does."""
    own = takewhile(lambda each: each not in (Input, BaseModel), model.__mro__)
    return " ".join(next((each.__doc__ for each in own if each.__doc__), "").split())


def _field_parts(key: str, info: FieldInfo) -> Iterator[Column | Collection]:
    annotation, meaning = info.rebuild_annotation(), " ".join((info.description or "").split())
    shape, is_optional = Shape(annotation), info.default is None
    if len(shape.models) == 1:
        model = shape.models[0]
        meaning = f"{meaning_of(model)} {meaning}".strip()
        yield from nested_parts(key, model, meaning, is_optional, info.is_required())
    elif not shape.models:  # a choice of models is for the layout to make
        for part in value_parts(key, annotation, meaning):
            if isinstance(part, Column):
                default = None if info.is_required() or info.default_factory else info.default
                yield replace(part, required=info.is_required(), default=default)
                continue
            if is_optional and _may_be_empty(info):
                yield Column(key, (key,), "presence", meaning, default=[])
            yield part


def nested_parts(
    key: str, model: type[BaseModel], meaning: str, is_optional: bool = True, is_required: bool = False
) -> Iterator[Column | Collection]:
    needed = {name: info for name, info in model.model_fields.items() if info.is_required()}
    if is_optional and all(map(_may_be_empty, needed.values())):  # then no cell need show that it is there
        yield Column(key, (key,), "presence", meaning, default={name: [] for name in needed})
    for part in parts_of(model):
        part = replace(part, meaning=part.meaning or meaning)
        yield under(
            key, part if is_required or not isinstance(part, Column) else replace(part, required=False)
        )


def value_parts(key: str, annotation: Any, meaning: str = "") -> Iterator[Column | Collection]:
    """A field that takes a number or a list of them has two parts."""
    if varies := Shape(annotation).varies:
        yield Column(key, (key,), "switch" if varies.switch else "quantity", meaning)
        return
    for option in _options(annotation):
        origin, arguments = get_origin(option), get_args(option)
        if origin is dict:
            yield Collection((key,), arguments[1], True, meaning)
        elif origin is Literal:
            yield Column(key, (key,), "choice", meaning, arguments)
        elif origin is not list:
            yield Column(key, (key,), _KINDS[option], meaning)
        elif (entry := _options(arguments[0])[0]) in _KINDS:
            yield Column(key, (key,), _KINDS[entry], meaning, many=True)
        else:
            yield Collection((key,), arguments[0], False, meaning)


def _options(annotation: Any) -> list[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _options(arguments[0])
    if origin in (Union, UnionType):
        return [option for each in arguments if each is not NoneType for option in _options(each)]
    return [annotation]


def _may_be_empty(info: FieldInfo) -> bool:
    is_list = get_origin(_options(info.annotation)[0]) is list
    return is_list and not any(getattr(mark, "min_length", 0) for mark in info.metadata)
