import json
import re
from pathlib import Path

from app.planning.registry import METHODS


def operations(document):
    for path, item in document["paths"].items():
        for verb, operation in item.items():
            yield path, verb, operation


def test_every_body_has_a_schema_that_resolves(client):
    document = client.get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document))) <= set(schemas)
    assert "thermal_units" in schemas["System"]["properties"]
    for path, _, operation in operations(document):
        for status, response in operation["responses"].items():
            if status != "204":
                for media_type, content in response["content"].items():
                    assert not media_type.endswith("json") or "$ref" in content["schema"], (path, status)
                    assert (media_type == "application/problem+json") == (not status.startswith("2"))


def test_every_example_is_accepted(client):
    created, accepted = {}, 0
    for path, verb, operation in operations(client.get("/openapi.json").json()):
        for content in operation.get("requestBody", {}).get("content", {}).values():
            for example in content.get("examples", {}).values():
                response = client.request(verb, created.get(path, path), json=example["value"])
                assert response.is_success, response.text
                assert str(response.status_code) in operation["responses"]
                created.setdefault(path + "/{id}", response.headers.get("Location"))
                accepted += 1
    assert accepted == 10


def test_the_page_needs_nothing_from_elsewhere(client):
    page = client.get("/docs").text
    assert "://" not in page
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert [client.get(asset).status_code for asset in assets] == [200] * 3


def test_the_manual_names_every_route(client):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    for path, verb, _ in operations(client.get("/openapi.json").json()):
        assert any(
            f"`{verb.upper()} {each}`" in manual for each in (path, path.replace("scenario-sets", "systems"))
        )


def test_methods_come_from_the_registry_with_their_options(client):
    methods = {method["name"]: method for method in client.get("/v1/methods").json()["items"]}
    assert list(methods) == ["auto", *METHODS]
    assert methods["sddp"]["options_schema"]["properties"]["cut_selection"]["enum"] == ["level-1", "none"]
    assert "tree" not in methods["sddp"]["uncertainty"]
