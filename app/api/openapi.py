"""The parts of the OpenAPI document that FastAPI cannot infer, as routes read their own bodies."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.access import ROLE, is_public, needed_role
from app.api.problems import MEDIA_TYPE, Problem
from app.examples import example_document
from app.model.generation import Generation
from app.model.output import Output
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.services.views import Revision

REFERENCE = "#/components/schemas/{model}"
EXAMPLE = "first-plan"
PROBLEMS = {
    400: "The body is cut short, or is not the gzip that it claims to be.",
    401: "The key is missing, unknown or revoked.",
    403: "The key lacks the role that `x-role` names.",
    413: "The body is over the limit.",
    429: "Too many requests, or the queue is full. Nothing was stored; try again after `Retry-After`.",
    404: "There is no such thing.",
    409: "A job's status does not allow it.",
    415: "The body is not JSON.",
    422: "The request has faults, which `errors` lists. Nothing was stored.",
    503: "The service is unavailable for now.",
    "default": "Any other error.",
}

Responses = dict[int | str, dict[str, Any]]


class StoredSystem(Revision):
    document: System


class StoredScenarioSet(Revision):
    document: ScenarioSet


class Scenarios(Output):
    generation: Generation
    scenario_set: ScenarioSet
    """With the scenarios in place of the recipe."""


_REFERRED: dict[type[BaseModel], None] = {}


def reference(model: type[BaseModel]) -> dict[str, str]:
    """FastAPI never meets the model, so it is noted for `add_schemas`."""
    _REFERRED[model] = None
    return {"$ref": REFERENCE.format(model=model.__name__)}


def problems(*statuses: int | str) -> Responses:
    content = {MEDIA_TYPE: {"schema": reference(Problem)}}
    return {status: {"description": PROBLEMS[status], "content": content} for status in statuses}


def returns(model: type[BaseModel]) -> Responses:
    return {200: {"content": {"application/json": {"schema": reference(model)}}}}


def event(name: str, model: type[BaseModel]) -> dict[str, Any]:
    """One server-sent event."""
    data = {"type": "string", "contentMediaType": "application/json", "contentSchema": reference(model)}
    fields = {"id": {"type": "string"}, "event": {"const": name}, "data": data}
    return {"type": "object", "properties": fields, "required": list(fields)}


def located(status: int) -> Responses:
    location = {"description": "Where to read it.", "schema": {"type": "string"}}
    return {status: {"headers": {"Location": location}}}


def takes(model: type[BaseModel], examples: dict[str, object] | None = None) -> dict[str, Any]:
    content: dict[str, object] = {"schema": reference(model)}
    if examples:
        content["examples"] = {name: {"value": body} for name, body in examples.items()}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def example_case() -> dict[str, Any]:
    return example_document(EXAMPLE)


def add_schemas(app: FastAPI) -> None:
    """Adds the models that `reference` points at, when the document is first asked for."""
    inferred = app.openapi

    def openapi() -> dict[str, Any]:
        document = inferred()
        schemas = document["components"]["schemas"]
        if Problem.__name__ not in schemas:
            _, added = models_json_schema(
                [(model, "validation") for model in _REFERRED], ref_template=REFERENCE
            )
            schemas.update(added["$defs"])
            _add_access(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_access(document: dict[str, Any]) -> None:
    """What the gate asks of every route, and may answer in its place."""
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, item in document["paths"].items():
        for verb, operation in item.items():
            if is_public(path):
                continue
            operation[ROLE] = needed_role(verb.upper(), path, operation)
            operation["security"] = [{"key": []}]
            refusals = problems(401, 403, 429, 503, *((400, 413) if "requestBody" in operation else ()))
            responses = {str(status): each for status, each in refusals.items()} | operation["responses"]
            operation["responses"] = dict(sorted(responses.items()))
