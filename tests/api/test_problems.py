import json
from uuid import uuid4

from app.services import methods
from app.store.database import DatabaseUnavailableError
from tests.support.jobs import small_case, stored_rows

JSON = {"Content-Type": "application/json"}


def problem(response, status):
    assert (response.status_code, response.headers["Content-Type"]) == (status, "application/problem+json")
    document = response.json()
    assert (document["type"], document["status"]) == ("about:blank", status)
    assert document["title"]
    assert document["detail"]
    return document


def test_what_is_not_there(client):
    unknown = f"/v1/jobs/{uuid4()}"
    routes = [unknown + part for part in ("", "/case", "/events", "/result", "/tables/a")]
    for route in [*routes, "/nowhere", "/v1/jobs/7", "/v1/systems/%00", "/static-offline-docs/none.js"]:
        problem(client.get(route), 404)
    problem(client.post(f"{unknown}/cancel"), 404)


def test_a_wrong_verb_is_told_all_the_right_ones(client):
    response = client.patch(f"/v1/systems/{uuid4()}")
    problem(response, 405)
    assert response.headers["Allow"] == "GET, PUT, DELETE"


def test_a_body_must_be_declared_as_json(client):
    body = json.dumps({"case": small_case()})
    for headers in ({}, {"Content-Type": "text/plain"}, JSON | {"Content-Encoding": "br"}):
        problem(client.post("/v1/jobs", content=body, headers=headers), 415)
    declared = {"Content-Type": "Application/JSON; charset=utf-8"}
    assert client.post("/v1/jobs", content=body, headers=declared).status_code == 202


def test_bad_bodies_get_422_and_store_nothing(client, backend):
    case = json.dumps(small_case())
    bodies = [b"", b"{", b"null", b"\xff\xfe\x00", b"[" * 100_000, rb'{"\ud800": 1}', b"1" * 5000]
    for extra in (
        '"method": "auto", "method": "sddp"',
        '"options": {"gap": NaN}',
        '"options": {"time_limit_seconds": 1e999}',
        r'"method": "\ud800"',
        r'"options": {"\ud800\u0000": 1}',
    ):
        bodies.append(f'{{"case": {case}, {extra}}}'.encode())
    for route in ("/v1/jobs", "/v1/systems", "/v1/scenario-sets"):
        for body in bodies:
            errors = problem(client.post(route, content=body, headers=JSON), 422)["errors"]
            assert {tuple(fault) for fault in errors} == {("path", "message")}
    assert stored_rows(backend.database) == {}


def test_bad_parameters_are_named(client):
    for name, value in [("limit", 0), ("limit", 501), ("cursor", "x"), ("cursor", "9" * 30), ("cursor", "²")]:
        errors = problem(client.get("/v1/jobs", params={name: value}), 422)["errors"]
        assert [fault["path"] for fault in errors] == [name]
    problem(client.get(f"/v1/systems/{uuid4()}", params={"version": 2**70}), 422)
    problem(client.get(f"/v1/jobs/{uuid4()}/tables/a", params={"offset": 2**70}), 422)


def test_the_service_s_own_troubles_give_nothing_away(client, monkeypatch):
    errors = [RuntimeError("secret"), DatabaseUnavailableError("secret")]

    def fail(*_):
        raise errors.pop(0)

    monkeypatch.setattr(methods, "list_methods", fail)
    for status in (500, 503):
        assert "secret" not in str(problem(client.get("/v1/methods"), status))


def test_readiness_reflects_the_broker_and_health_does_not(client, backend):
    assert client.get("/readyz").json() == {"status": "ok"}
    backend.broker.down = True
    assert problem(client.get("/readyz"), 503)["detail"] == "the broker is unavailable"
    assert client.get("/healthz").json() == {"status": "ok"}
