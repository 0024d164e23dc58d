import re
import sqlite3
from contextlib import closing
from uuid import uuid4

import httpx
import pytest
from fastapi import APIRouter

from app.api import application, identity, server
from app.api.access import ADMIN, Who
from app.services import actions, keys
from app.services.errors import SetupError
from app.store.database import DatabaseUnavailableError
from tests.support.jobs import eventually, small_case, stored_rows

ROLES = ["read", "submit", "admin"]


def bearer(key):
    return {"Authorization": f"Bearer {key['secret']}"}


def test_every_route_with_no_key_and_with_each_role(start_api, key_for):
    headers = {role: key_for(role) for role in ROLES}
    client, tried = start_api(), set()
    for path, item in client.get("/openapi.json").json()["paths"].items():
        for verb, operation in item.items():
            url = re.sub(r"{\w+}", str(uuid4()), path)
            if path in ("/healthz", "/readyz"):
                assert "security" not in operation
                assert client.get(url).status_code == 200
                continue
            is_admin = path.split("/")[2:3] in (["keys"], ["actions"], ["webhooks"])
            needed = "admin" if is_admin else "read" if verb == "get" else "submit"
            assert (operation["x-role"], operation["security"]) == (needed, [{"key": []}]), (verb, path)
            for wrong in ({}, {"Authorization": "Bearer headrace_0"}):
                response = client.request(verb, url, headers=wrong)
                assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
            for role in ROLES:
                status = client.request(verb, url, headers=headers[role]).status_code
                allowed = (200, 404, 415, 422) if ROLES.index(role) >= ROLES.index(needed) else (403,)
                assert status in allowed, (verb, path, role)
                assert str(status) in operation["responses"], (verb, path)
            tried.add((needed, verb))
    assert tried >= {("read", "get"), ("submit", "post"), ("submit", "delete"), ("admin", "get")}


def test_a_new_route_is_covered_and_learns_its_caller(start_api, key_for, monkeypatch):
    router = APIRouter()

    @router.get("/new")
    @router.post("/new", openapi_extra=ADMIN)
    def greet(caller: Who) -> str:
        return caller.name

    monkeypatch.setattr(application, "ROUTERS", (router,))
    submitter, admin, client = key_for("submit", "Billing"), key_for("admin"), start_api()
    assert client.get("/new").status_code == client.get("/nowhere").status_code == 401
    assert client.get("/new", headers=submitter).json() == "Billing"
    assert [client.post("/new", headers=each).status_code for each in (submitter, admin)] == [403, 200]


def test_the_first_key_closes_the_service_and_revoking_it_does_not_open_it(client, backend):
    assert client.get("/v1/jobs").status_code == 200
    response = client.post("/v1/keys", json={"name": "Operator", "role": "admin"})
    key = response.json()
    assert (response.status_code, response.headers["Cache-Control"]) == (201, "no-store")
    assert client.get("/v1/jobs").status_code == 401
    shown = client.get(response.headers["Location"], headers=bearer(key)).json()
    assert client.get("/v1/keys", headers=bearer(key)).json()["items"] == [shown]
    assert shown | {"secret": key["secret"]} == key != shown
    with closing(sqlite3.connect(backend.database.engine.url.database)) as connection:
        assert key["secret"].removeprefix("headrace_") not in "".join(connection.iterdump())
    assert client.post(f"/v1/keys/{key['id']}/revoke", headers=bearer(key)).json()["revoked_at"]
    assert client.get("/v1/jobs", headers=bearer(key)).json()["detail"] == "the key is revoked"
    assert client.post("/v1/keys", json={"name": "Again", "role": "admin"}).status_code == 401
    server.check_address(backend.database, "0.0.0.0")


def test_another_api_takes_a_new_key_at_once_and_soon_drops_a_revoked_one(start_api, key_for):
    admin, one, other = key_for("admin"), start_api(), start_api()
    assert other.get("/v1/jobs", headers=admin).status_code == 200
    key = one.post("/v1/keys", json={"name": "Board", "role": "read"}, headers=admin).json()
    assert other.get("/v1/jobs", headers=bearer(key)).status_code == 200
    one.post(f"/v1/keys/{key['id']}/revoke", headers=admin)
    eventually(lambda: other.get("/v1/jobs", headers=bearer(key)).status_code == 401)


def test_a_known_key_costs_no_query_and_an_outage_lets_nobody_in(start_api, key_for, monkeypatch):
    def down(database):
        raise DatabaseUnavailableError

    reader, client = key_for("read"), start_api()
    monkeypatch.setattr(identity, "FRESH_SECONDS", 3600)
    assert client.get("/v1/methods", headers=reader).status_code == 200
    monkeypatch.setattr(identity, "callers", down)
    assert client.get("/v1/methods", headers=reader).status_code == 200
    monkeypatch.setattr(identity, "FRESH_SECONDS", 0)
    assert [client.get("/v1/methods", headers=each).status_code for each in (reader, {})] == [503, 503]


def test_the_open_service_answers_only_this_machine_s_own_requests(client, key_for):
    port = client.base_url.port
    for headers in (
        {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"},
        {"Host": f"[::1]:{port}"},
        {"Origin": f"http://127.0.0.1:{port}"},
    ):
        assert client.get("/v1/jobs", headers=headers).status_code == 200
    strangers = [
        *({"Host": host} for host in ("site.invalid", "127.0.0.1.site.invalid", "localhost.invalid", "[")),
        *({"Origin": origin} for origin in ("null", "http://site.invalid", f"http://127.0.0.1:{port + 1}")),
        {"X-Forwarded-For": "192.0.2.1"},
        {"Forwarded": "for=192.0.2.1"},
    ]
    for headers in strangers:
        assert client.get("/v1/jobs", headers=headers).status_code == 403, headers
        assert (
            client.post("/v1/keys", json={"name": "a", "role": "admin"}, headers=headers).status_code == 403
        )
    reader = key_for("read")
    assert {client.get("/v1/jobs", headers=each | reader).status_code for each in strangers[:3]} == {200}


def test_with_no_key_any_address_but_loopback_is_refused(backend):
    for host in ("127.0.0.1", "127.0.0.2", "::1", "localhost"):
        server.check_address(backend.database, host)
    for host in ("0.0.0.0", "::", "", "192.0.2.1", "site.invalid"):
        with pytest.raises(SetupError, match=r"needs an API key.*headrace keys create"):
            server.check_address(backend.database, host)


def test_an_api_that_came_up_elsewhere_during_an_outage_is_not_open(start_api, monkeypatch):
    monkeypatch.setattr(server, "is_loopback", lambda host: False)
    assert start_api().get("/v1/jobs").status_code == 401


def test_the_page_opens_without_a_key_and_has_a_place_for_one(start_api, key_for):
    key_for("admin")
    client = start_api()
    assets = re.findall(r"""(?:src="|href="|url: ')([^"']+)""", client.get("/docs").raise_for_status().text)
    assert [client.get(asset).status_code for asset in assets] == [200] * 4
    schemes = client.get("/openapi.json").json()["components"]["securitySchemes"]
    assert schemes == {"key": {"type": "http", "scheme": "bearer"}}
    climbing = httpx.URL(client.base_url, raw_path=b"/static-offline-docs/%2e%2e/v1/jobs")
    assert client.get(climbing).status_code == 404


def test_bad_keys_are_refused_by_field(client):
    for body, paths in (
        ({"name": "", "role": "root"}, ["name", "role"]),
        ({"name": "a\0"}, ["name", "role"]),
    ):
        assert [fault["path"] for fault in client.post("/v1/keys", json=body).json()["errors"]] == paths
    assert client.get("/v1/keys").json()["items"] == []


def test_the_record_says_who_did_what(start_api, key_for, monkeypatch):
    admin, submitter, reader = key_for("admin"), key_for("submit", "Trading"), key_for("read", "Board")
    client = start_api()
    job = client.post("/v1/jobs", json={"case": small_case()}, headers=submitter).headers["Location"]
    client.get(job, headers=reader)
    client.post(f"{job}/cancel")
    client.post(f"{job}/cancel", headers=reader)
    client.delete("/v1/systems/%00", headers=submitter)
    monkeypatch.setattr(keys, "revoke_key", None)
    client.post(revoke := f"/v1/keys/{uuid4()}/revoke", headers=admin)
    items = client.get("/v1/actions", headers=admin).json()["items"]
    fields = ("caller", "method", "path", "status", "location")
    assert [tuple(map(item.get, fields)) for item in items] == [
        ("tester", "POST", revoke, 500, None),
        ("Trading", "DELETE", "/v1/systems/%00", 404, None),
        ("Board", "POST", f"{job}/cancel", 403, None),
        ("Trading", "POST", "/v1/jobs", 202, job),
    ]
    assert {item["address"] for item in items} == {"127.0.0.1"}
    page = client.get("/v1/actions", params={"key_id": items[1]["key_id"], "limit": 1}, headers=admin).json()
    rest = client.get(
        "/v1/actions", params={"key_id": items[1]["key_id"], "cursor": page["next"]}, headers=admin
    )
    assert page["items"] + rest.json()["items"] == items[1::2]


def test_what_cannot_be_recorded_is_not_done(client, backend, monkeypatch):
    def down(*_):
        raise DatabaseUnavailableError

    with monkeypatch.context() as patch:
        patch.setattr(actions, "begin", down)
        assert client.post("/v1/jobs", json={"case": small_case()}).status_code == 503
    assert stored_rows(backend.database) == {}
    monkeypatch.setattr(actions, "end", down)
    assert client.post("/v1/jobs", json={"case": small_case()}).status_code == 202
    assert [item["status"] for item in client.get("/v1/actions").json()["items"]] == [None]
