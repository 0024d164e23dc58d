"""`headrace methods`."""

import json
from collections.abc import Mapping
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from app.cli.printing import Rows, print_heading, print_table, stdout_console
from app.model.options import Options
from app.planning.registry import AUTO, AUTO_SUMMARY, METHODS


def list_methods() -> None:
    console, shared = stdout_console(), Options.model_fields
    print_table(console, [[AUTO, AUTO_SUMMARY], *([m.name, m.summary] for m in METHODS.values())], indent=0)
    print_heading(console, "Options of every method, with their defaults (--set KEY=VALUE)")
    print_table(console, _rows(shared))
    for method in METHODS.values():
        if own := {key: field for key, field in method.options.model_fields.items() if key not in shared}:
            print_heading(console, f"Options of {method.name}")
            print_table(console, _rows(own))


def _rows(fields: Mapping[str, FieldInfo]) -> Rows:
    return [[f"{key}={_default(field)}", _meaning(field)] for key, field in fields.items()]


def _default(field: FieldInfo) -> str:
    return field.default if isinstance(field.default, str) else json.dumps(field.default)


def _meaning(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    words = (field.description or "").split()
    return " ".join([f"One of {', '.join(choices)}.", *words] if choices else words)
