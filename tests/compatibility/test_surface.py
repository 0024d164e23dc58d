"""A program written against a release keeps working."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

from tests.compatibility.breaks import api_breaks, schema_breaks
from tests.compatibility.surface import documents

FIRST = Path(__file__).with_name("v1")


def read(folder, name):
    return json.loads((folder / name).read_text(encoding="utf-8"))


def test_nothing_that_a_release_offered_is_gone_or_narrower(release, backend):
    now = json.loads(json.dumps(documents(backend)))
    found = api_breaks(read(release, "openapi.json"), now["openapi.json"])
    found += schema_breaks(read(release, "case.schema.json"), now["case.schema.json"], "case")
    for name, schema in read(release, "names.json").items():
        found += schema_breaks(schema, now["names.json"].get(name, {"type": "gone"}), name)
    assert found == []


def changed(document, path, value):
    """A value of None removes the entry."""
    document = part = deepcopy(document)
    *parents, last = path
    for key in parents:
        part = part[key]
    if value is None:
        del part[last]
    else:
        part[last] = value
    return document


SCHEMAS = ("components", "schemas")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("paths", "/v1/jobs/{id}/cancel"), None, "POST /v1/jobs/{id}/cancel: is gone"),
        (("paths", "/v1/jobs", "get", "x-role"), "admin", "x-role changed"),
        (("paths", "/v1/jobs", "get", "parameters"), [], "GET /v1/jobs.limit: is gone"),
        (("paths", "/v1/jobs", "post", "responses", "202"), None, "202: is gone"),
        (("paths", "/v1/jobs", "post", "responses", "202", "headers"), None, "Location: is gone"),
        ((*SCHEMAS, "Job", "properties", "status"), None, "status: is gone"),
        ((*SCHEMAS, "Job", "required"), [], "id: may now be absent"),
        (
            (*SCHEMAS, "Job", "properties", "method"),
            {"anyOf": [{"type": "string"}, {"type": "null"}]},
            "null",
        ),
        ((*SCHEMAS, "Result", "properties", "objective", "type"), "string", "objective: the type was number"),
        ((*SCHEMAS, "JobRequest", "required"), ["method"], "method: is now required"),
        ((*SCHEMAS, "JobRequest", "properties", "method", "default"), "sddp", "the default was 'auto'"),
        ((*SCHEMAS, "JobRequest", "properties", "priority", "maximum"), 99, "maximum is tighter"),
        ((*SCHEMAS, "ThermalUnit", "properties", "min_mw"), None, ".min_mw: is gone"),
        ((*SCHEMAS, "Fan", "properties", "kind", "const"), "paths", "'fan' is gone"),
    ],
)
def test_a_breaking_change_of_the_api_is_caught(path, value, words):
    old = read(FIRST, "openapi.json")
    assert any(words in each for each in api_breaks(old, changed(old, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("paths", "/v1/more"), {"get": {"responses": {}}}),
        ((*SCHEMAS, "Job", "properties", "more"), {"type": "string"}),
        ((*SCHEMAS, "JobRequest", "properties", "priority", "maximum"), 1000),
    ],
)
def test_an_addition_is_no_break(path, value):
    old = read(FIRST, "openapi.json")
    assert api_breaks(old, changed(old, path, value)) == []


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("commands", ("properties", "solve", "properties", "--gap"), None),
        ("commands", ("properties", "solve", "required"), ["argument 1", "--out"]),
        (
            "client",
            ("properties", "Client", "properties", "table", "properties", "argument 1", "const"),
            "name",
        ),
        ("settings", ("properties", "worker_slots", "default"), 4),
        ("options of sddp", ("properties", "simulation_paths"), None),
        ("workbook", ("properties", "certain", "properties", "zones", "enum"), ["name"]),
    ],
)
def test_a_breaking_change_of_a_name_is_caught(name, path, value):
    old = read(FIRST, "names.json")[name]
    assert schema_breaks(old, changed(old, path, value), name)
