import json

import pytest

from app.client import Client, ServiceError
from tests.support.jobs import SMALL_COST, small_case, stored_rows
from tests.support.servers import settings_with

KEY = {"Idempotency-Key": "night-1"}
SYSTEM = small_case()["system"]


def paths(response):
    assert response.status_code == 422, response.text
    return [fault["path"] for fault in response.json()["errors"]]


def test_every_route_that_creates_takes_an_idempotency_key(client):
    for path, item in client.get("/openapi.json").json()["paths"].items():
        is_exempt = path.endswith(("/cancel", "/pause", "/resume")) or path.startswith(
            ("/v1/keys", "/v1/imports")
        )
        if "post" in item and not is_exempt:
            assert "Idempotency-Key" in [each["name"] for each in item["post"]["parameters"]], path


def test_a_repeat_gets_the_first_answer_even_if_it_would_now_be_refused(client, backend):
    system = client.post("/v1/systems", json=SYSTEM)
    scenarios = client.post("/v1/scenario-sets", json=small_case()["scenario_set"])
    request = {"system_id": system.json()["id"], "scenario_set_id": scenarios.json()["id"]}
    assert paths(client.post("/v1/jobs", json=request | {"typo": 1}, headers=KEY)) == ["typo"]
    first = client.post("/v1/jobs", json=request, headers=KEY)
    client.delete(system.headers["Location"])
    spaced = json.dumps(request, indent=2)
    again = client.post("/v1/jobs", content=spaced, headers=KEY | {"Content-Type": "application/json"})
    assert (again.status_code, again.text, again.headers["Location"]) == (
        202,
        first.text,
        first.headers["Location"],
    )
    assert [each.headers.get("Idempotent-Replayed") for each in (first, again)] == [None, "true"]
    for route, body in [("/v1/jobs", request | {"priority": 1}), ("/v1/systems", request)]:
        assert paths(client.post(route, json=body, headers=KEY)) == ["Idempotency-Key"]
    assert paths(client.post("/v1/jobs", json=request, headers={"Idempotency-Key": "x" * 256})) == [*KEY]
    assert stored_rows(backend.database)["jobs"] == 1


def test_each_api_key_has_its_own_idempotency_keys(client):
    def secret_of(name, **headers):
        made = client.post("/v1/keys", json={"name": name, "role": "admin"}, headers=headers)
        return {"Authorization": f"Bearer {made.json()['secret']}"}

    north = secret_of("north")
    south = secret_of("south", **north)
    ids = [
        client.post("/v1/systems", json=SYSTEM, headers=KEY | who).json()["id"]
        for who in (north, south, north)
    ]
    assert ids[0] == ids[2] != ids[1]


def test_the_second_of_two_writers_is_told(client):
    created = client.post("/v1/systems", json=SYSTEM)
    location = created.headers["Location"]
    read = {"If-Match": client.get(location).headers["ETag"]}
    assert read["If-Match"] == created.headers["ETag"] == '"1"'
    assert client.put(location, json=SYSTEM, headers=read).headers["ETag"] == '"2"'
    late = [client.put(location, json=SYSTEM, headers=read), client.delete(location, headers=read)]
    assert [(each.status_code, '"2"' in each.json()["detail"]) for each in late] == [(412, True)] * 2
    for tags, status in [('W/"2"', 412), ("2", 412), ('"9", "2"', 200), ("*", 200)]:
        assert client.put(location, json=SYSTEM, headers={"If-Match": tags}).status_code == status
    assert client.delete(location, headers={"If-Match": '"4"'}).status_code == 204


def test_bad_filters_labels_and_variants_are_named(client):
    def post(route, body):
        return client.post(route, content=json.dumps(body), headers={"Content-Type": "application/json"})

    for name, value in [
        *[("staus", "failed"), ("status", "done"), ("label", "desk"), ("label", "a=\0"), ("method", "\0")],
        *[("created_from", "2030-01-01T00:00"), ("created_from", "0001-01-01T00:00+01:00"), ("limit", 0)],
        *[("finished_from", "0.5"), ("created_before", "20300101")],
    ]:
        assert paths(client.get("/v1/jobs", params={name: value}))[0].startswith(name)
    for labels in ({"a b": "c"}, {"a": ""}, {"a": 1}, {"a": "\ud800"}, {"\ud800": "a"}, {"a": "b\n"}):
        assert paths(post("/v1/jobs", {"case": small_case(), "labels": labels}))[0].startswith("labels")
    for odd in ({"name": "\ud800"}, {"method": "\ud800"}, {"patch": {"\ud800": None}}, {"patch": []}):
        request = {"base": {"case": small_case()}, "variants": [{"name": "a"}, {"name": "b"} | odd]}
        assert paths(post("/v1/batches", request))[0].startswith("variants[1]")


def test_a_webhook_s_life(client, backend):
    request = {"url": "https://desk.invalid/hook", "events": ["job.cancelled"]}  # nothing here sends
    assert paths(client.post("/v1/webhooks", json=request)) == ["url"]
    object.__setattr__(backend, "settings", settings_with(webhook_hosts="desk.invalid"))
    created = client.post("/v1/webhooks", json=request)
    location, webhook = created.headers["Location"], created.json()
    assert webhook.pop("secret").startswith("whsec_")
    assert [client.get(location).json()] == client.get("/v1/webhooks").json()["items"] == [webhook]
    job = client.post("/v1/jobs", json={"case": small_case(), "labels": {"desk": "north"}})
    for _ in range(2):
        client.post(f"{job.headers['Location']}/cancel")
    [delivery] = client.get(f"{location}/deliveries", params={"status": "pending"}).json()["items"]
    assert delivery["event"]["data"]["labels"] == {"desk": "north"}
    assert client.get(f"{location}/deliveries", params={"status": "delivered"}).json()["items"] == []
    assert [client.delete(location).status_code for _ in range(2)] == [204, 404]


def test_the_client_walks_lists_and_tables_and_updates_conditionally(client, solve):
    ids = [solve(small_case(), labels={"desk": desk}) for desk in ("north", "south", "north")]
    with Client(str(client.base_url)) as typed:
        found = typed.jobs(label=["desk=north"], created_from=typed.job(ids[0]).created_at, limit=1)
        assert [job.id for job in found] == [ids[2], ids[0]]
        assert typed.wait(ids[0]).has_result
        result = typed.result(ids[0])
        assert result.objective == pytest.approx(SMALL_COST)
        name, table = max(result.tables.items(), key=lambda each: each[1].rows)
        rows = list(typed.table(ids[0], name))
        assert rows == list(typed.items(f"/v1/jobs/{ids[0]}/tables/{name}", limit=1))
        assert len(rows) == table.rows > 1
        assert typed.cancel(typed.submit({"case": small_case()}).id).status == "cancelled"
        path = f"/v1/systems/{typed.call('POST', '/v1/systems', SYSTEM)['id']}"
        assert typed.call("PUT", path, SYSTEM, if_match=1)["version"] == 2
        with pytest.raises(ServiceError) as refusal:
            typed.call("DELETE", path, if_match=1)
        assert (refusal.value.status, typed.call("DELETE", path, if_match=2)) == (412, None)
