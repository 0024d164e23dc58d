"""What the models expect at each place of a document, read from their annotations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter

from app.model.base import SeriesValues, Varies


class Shape:
    """The type of one field, or of the entries of a list or table."""

    def __init__(self, annotation: Any) -> None:
        self._annotation = annotation
        types, marks = _unwrap(annotation)
        origin, arguments = get_origin(types[0]), get_args(types[0])
        self.models = [kind for kind in types if isinstance(kind, type) and issubclass(kind, BaseModel)]
        """Several are told apart by their `kind`."""
        self.list_entry: Shape | None = Shape(arguments[0]) if origin in (list, Sequence) else None
        self.table_entry: Shape | None = Shape(arguments[1]) if origin is dict else None
        self.varies = next((mark for mark in marks if isinstance(mark, Varies)), None)
        self.is_text = types == [str]
        self.is_series = get_args(SeriesValues)[1] in marks

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self._annotation)

    def child(self, key: str) -> "Shape | None":
        """What is expected under a key, if anything."""
        for model in self.models:
            if key in fields_of(model):
                return fields_of(model)[key].shape
        return self.table_entry


def _unwrap(annotation: Any) -> tuple[list[Any], list[Any]]:
    """The types that an annotation allows besides None, and the marks on them."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        types, marks = _unwrap(arguments[0])
        return types, [*marks, *arguments[1:]]
    if origin in (Union, UnionType):
        parts = [_unwrap(argument) for argument in arguments if argument is not NoneType]
        return [kind for part in parts for kind in part[0]], [mark for part in parts for mark in part[1]]
    return [annotation], []


@dataclass(frozen=True)
class FieldShape:
    attribute: str
    required: bool
    shape: Shape


@cache
def fields_of(model: type[BaseModel]) -> dict[str, FieldShape]:
    """The fields of a model, as users spell them."""
    return {
        field.alias or attribute: FieldShape(
            attribute, field.is_required(), Shape(field.rebuild_annotation())
        )
        for attribute, field in model.model_fields.items()
    }


@cache
def spelling(model: type[BaseModel], attribute: str) -> str:
    return model.model_fields[attribute].alias or attribute
