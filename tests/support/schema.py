"""Every field that a document may have."""

from typing import get_args

from pydantic import BaseModel


def field_paths(model, path=()):
    """As tuples of the names that users write, without the names of assets and the places in lists."""
    for name, field in model.model_fields.items():
        yield (own := (*path, field.alias or name))
        for inner in _models_in(field.annotation):
            yield from field_paths(inner, own)


def _models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for each in get_args(annotation):
        yield from _models_in(each)


def paths_in(part, path=()):
    """The same, for the fields that some part of a document has."""
    if isinstance(part, list):
        return {each for entry in part for each in paths_in(entry, path)}
    inner = (paths_in(value, (*path, key)) for key, value in part.items()) if isinstance(part, dict) else ()
    return {path}.union(*inner)
