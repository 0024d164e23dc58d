import pytest

from tests.support.jobs import small_case


@pytest.mark.parametrize(
    ("route", "field"), [("/v1/systems", "system"), ("/v1/scenario-sets", "scenario_set")]
)
def test_a_document_s_life(client, route, field):
    first = small_case()[field] | {"name": 'Río "Alto" }'}
    second = first | {"name": "Later"}
    created = client.post(route, json=first)
    location = created.headers["Location"]
    assert (created.status_code, location) == (201, f"{route}/{created.json()['id']}")
    assert client.get(location).json() == created.json() | {"document": first}

    refused = client.put(location, json=first | {"typo": 1})
    assert (refused.status_code, [fault["path"] for fault in refused.json()["errors"]]) == (422, ["typo"])
    revised = client.put(location, json=second).json()
    assert (revised["version"], revised["name"]) == (2, "Later")
    assert client.get(route).json() == {"items": [revised], "next": None}
    assert client.get(location).json()["document"] == second
    old = client.get(location, params={"version": 1}).json()
    assert (old["document"], old["version"], old["latest_version"]) == (first, 1, 2)
    assert "its latest is 2" in client.get(location, params={"version": 3}).json()["detail"]

    assert client.delete(location).status_code == 204
    after = [client.get(location), client.put(location, json=first), client.delete(location)]
    assert [response.status_code for response in after] == [404] * 3
