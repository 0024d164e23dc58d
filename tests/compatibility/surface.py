"""Today's public surface. All but the routes are put as JSON Schemas, so that one comparison serves."""

import inspect
from typing import get_args

import typer.main

from app import client
from app.api.application import create_app
from app.cli import exits
from app.cli.main import cli
from app.examples import EXAMPLES
from app.formats.workbook.layout import KINDS, layout
from app.model.case import Case
from app.model.policy import Policy
from app.planning.registry import METHODS
from app.services.settings import Settings
from app.services.webhooks import EventType


def documents(backend):
    return {
        "openapi.json": create_app(backend).openapi(),
        "case.schema.json": Case.model_json_schema(),
        "names.json": names(),
    }


def names():
    policy = Policy.model_json_schema()
    return {
        **{f"options of {name}": method.options.model_json_schema() for name, method in METHODS.items()},
        "settings": Settings.model_json_schema(),
        "commands": _command(typer.main.get_command(cli)),
        "exit codes": _fields(
            {name: {"const": code} for name, code in vars(exits).items() if type(code) is int}
        ),
        "client": _fields({name: _class(getattr(client, name)) for name in client.__all__}),
        "examples": {"enum": list(EXAMPLES)},
        "webhook events": {"enum": list(get_args(EventType))},
        "workbook": _fields({kind or "certain": _sheets(kind) for kind in (None, *KINDS)}),
        "policy": _fields({name: {} for name in policy["properties"]}, policy["required"]),
    }


def _fields(properties, required=()):
    return {"properties": properties, "required": list(required)}


def _command(command):
    fields, required = {name: _command(each) for name, each in getattr(command, "commands", {}).items()}, []
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        spellings = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        value = {"default": str(each.default)}
        if "|" in (each.metavar or ""):
            value["enum"] = each.metavar.split("|")
        fields |= dict.fromkeys(spellings, {} if each.required else value)
        required += spellings[:1] if each.required else []
    return _fields(fields, required)


def _class(kind):
    if hasattr(kind, "model_fields"):
        return _fields({name: {} for name in kind.model_fields})
    functions = inspect.getmembers(kind, inspect.isfunction)
    return _fields(
        {name: _signature(each) for name, each in functions if name[0] != "_" or name == "__init__"}
    )


def _signature(function):
    fields, required = {}, []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        is_plain = isinstance(each.default, str | float | int | None)
        fields[each.name] = {"default": each.default} if is_plain else {}
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            fields[f"argument {place}"] = {"const": each.name}
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            required.append(each.name)
    return _fields(fields, required)


def _sheets(kind):
    tables = [table for table in (layout(kind), *layout(kind).descendants()) if table.has_sheet]
    return _fields(
        {each.name: {"enum": [c.name for c in (*each.key_columns(), *each.columns)]} for each in tables}
    )
