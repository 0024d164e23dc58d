"""The parts of a model's form, read from its annotations, so that a new field needs no code here."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app.formats.workbook.columns import Column, meaning_of, value_parts
from app.model.checks.schema import Shape
from app.web.editor.labels import in_plain_words, label_of
from app.web.editor.parts import Entry, Group, Part
from app.web.editor.rows import Rows

Choices = Mapping[str, Sequence[tuple[Any, str]]]
"""By the name of a field that holds names, those that it may hold, with their labels."""
NO_CHOICES: Choices = {}


def group_of(
    model: type[BaseModel], choices: Choices = NO_CHOICES, only: Collection[str] | None = None
) -> Group:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    parts = {key: _part(key, field, choices) for key, field in fields.items() if only is None or key in only}
    ordered = sorted(parts.items(), key=lambda item: not item[1].required)
    return Group(label="", hint=in_plain_words(meaning_of(model)), parts=dict(ordered))


def _part(key: str, field: FieldInfo, choices: Choices) -> Part:
    label, unit = label_of(key)
    annotation, hint = field.rebuild_annotation(), in_plain_words(field.description or "")
    shape = Shape(annotation)
    common: dict[str, Any] = {"label": label, "required": field.is_required()}
    inner = shape.list_entry or shape.table_entry or shape
    group = group_of(inner.models[0], choices) if inner.models else None
    several = common | {
        "hint": f"{group.hint if group else ''} {hint}".strip(),
        "optional": field.default is None,
    }
    if shape.table_entry:
        name = Entry(label="Name", kind="choice", choices=choices[key], required=True)
        value = (
            replace(group, required=True)
            if group
            else Entry(label="Value", unit=unit, kind="number", required=True)
        )
        return Rows(row=Group(label="", parts={"key": name, "value": value}), keyed=True, **several)
    if group:
        return Rows(row=group, **several) if shape.list_entry else replace(group, **several)
    if key in choices and shape.list_entry:
        return Rows(row=Entry(label="Name", kind="choice", choices=choices[key]), **several)
    default = None if field.is_required() or field.default_factory else field.default
    common |= {"unit": unit, "hint": hint, "default": default}
    if key in choices or annotation is UUID:
        return Entry(kind="choice", choices=choices[key], **common)
    return _entry([each for each in value_parts(key, annotation) if isinstance(each, Column)], common)


def _entry(columns: list[Column], common: dict[str, Any]) -> Entry:
    column = columns[-1]
    if column.many:
        return Entry(kind="list", whole=column.kind == "whole", may_be_one=len(columns) > 1, **common)
    choices = [(value, label_of(str(value))[0]) for value in column.choices]
    kind: Any = "prose" if column.name == "description" else column.kind
    return Entry(kind=kind, choices=choices, **common)
