"""Field names and fixed words of a JSON or YAML case, in any letter case and with spaces for underscores."""

from typing import Any, get_args

from pydantic import BaseModel

from app.formats.workbook.columns import columns_of
from app.formats.workbook.names import Spellings, folded
from app.model.checks.horizon import known_time_zones
from app.model.checks.schema import Shape, fields_of
from app.model.checks.wording import shown


def respelled(value: Any, shape: Shape, changes: dict[str, str]) -> Any:
    """The names of assets and series stay as they are. `changes` gathers what was taken for what."""
    if isinstance(value, list) and shape.list_entry:
        return [respelled(entry, shape.list_entry, changes) for entry in value]
    if not isinstance(value, dict):
        return value
    if shape.table_entry:
        return {name: respelled(entry, shape.table_entry, changes) for name, entry in value.items()}
    model = _model_of(value, shape.models)
    return value if model is None else _fields(value, model, changes)


def note_on(changes: dict[str, str]) -> list[str]:
    pairs = [f"{shown(written)} for {shown(meant)}" for written, meant in changes.items()]
    return [f"Took {', '.join(pairs[:8])}{', and so on' if pairs[8:] else ''}."] if pairs else []


def _model_of(value: dict[str, Any], models: list[type[BaseModel]]) -> type[BaseModel] | None:
    if len(models) == 1:
        return models[0]
    kinds = [folded(kind) for key, kind in value.items() if folded(key) == "kind" and isinstance(kind, str)]
    return next((m for m in models if folded(get_args(m.model_fields["kind"].annotation)[0]) in kinds), None)


def _fields(value: dict[str, Any], model: type[BaseModel], changes: dict[str, str]) -> dict[str, Any]:
    fields, result = fields_of(model), {}
    free = {folded(name): name for name in fields if name not in value}
    for written, entry in value.items():
        key = written if written in fields else free.pop(folded(written), written)
        if key != written:
            changes[written] = key
        if key in fields and isinstance(entry, str):
            result[key] = _word(entry, model, key)
            changes |= {entry: result[key]} if result[key] != entry else {}
        else:
            result[key] = respelled(entry, fields[key].shape, changes) if key in fields else entry
    return result


def _word(text: str, model: type[BaseModel], key: str) -> str:
    if key == "time_zone":
        return Spellings(known_time_zones()).find(text) or text
    choices = (choice for column in columns_of(model) if column.name == key for choice in column.choices)
    return next((each for each in choices if isinstance(each, str) and folded(each) == folded(text)), text)
