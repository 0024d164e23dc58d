from uuid import uuid4

import pytest

from tests.support import first_plan
from tests.support.jobs import stored_rows, work_on


@pytest.fixture
def learned(solve):
    return solve(first_plan.whole(), method="sddp")


def result(client, job_id):
    return client.get(f"/v1/jobs/{job_id}/result").raise_for_status().json()


def faults(response):
    assert response.status_code == 422, response.text
    return {fault["path"]: fault["message"] for fault in response.json()["errors"]}


def test_a_policy_is_exported_and_imported_whole_and_then_gives_the_optimum(client, solve, learned):
    assert client.get(f"/v1/jobs/{learned}").json()["has_policy"]
    exported = client.get(f"/v1/policies/{learned}")
    imported = client.post("/v1/policies", json=exported.json())
    assert imported.status_code == 201
    assert client.get(imported.headers["Location"]).text == exported.text
    listed = client.get("/v1/policies").json()["items"]
    assert [each["id"] for each in listed] == [imported.json()["id"], learned]
    assert {(each["method"], each["system_name"], each["end"]) for each in listed} == {
        ("sddp", "First plan", "2027-02-01T00:00:00Z")
    }
    followed = result(client, solve(first_plan.whole(), policy_id=imported.json()["id"]))
    optimum = result(client, solve(first_plan.whole(), method="extensive"))["objective"]
    assert (followed["method"], followed["objective"]) == ("simulate", pytest.approx(optimum))


def test_a_policy_says_what_to_do_now(client, finish, learned):
    job_id = finish(client.post(f"/v1/policies/{learned}/decisions", json=first_plan.FIRST_WEEK))
    now, planned = (result(client, each)["schedule"]["hydro_plants"]["dam"] for each in (job_id, learned))
    assert now["output_mw"] == pytest.approx(planned["output_mw"])
    unseen = client.post(
        f"/v1/policies/{learned}/decisions", json={**first_plan.FIRST_WEEK, "time": "2030-01-01T00:00:00Z"}
    )
    assert list(faults(unseen)) == ["time"]


def test_final_values_make_a_short_plan_as_good_as_the_long_one(client, solve, learned):
    short = solve(first_plan.first_weeks(), method="extensive", final_values_from=learned)
    assert result(client, short)["objective"] == pytest.approx(result(client, learned)["objective"])
    assert client.get(f"/v1/jobs/{short}").json()["final_values_from"] == learned
    assert client.get(f"/v1/jobs/{short}/case").json()["scenario_set"]["future_costs"]


def test_a_policy_cannot_be_deleted_from_under_a_job(client, attempts, learned):
    job = client.post("/v1/jobs", json={"case": first_plan.whole(), "policy_id": learned}).json()
    refused = client.delete(f"/v1/policies/{learned}")
    assert (refused.status_code, job["id"] in refused.json()["detail"]) == (409, True)
    assert work_on(attempts, job["id"]) == "succeeded"
    assert client.delete(f"/v1/policies/{learned}").status_code == 204
    assert "was deleted" in client.get(f"/v1/policies/{learned}").json()["detail"]


def test_a_missing_policy_is_the_fault_of_the_field_that_names_it(client, backend, solve):
    plain, case = solve(first_plan.whole(), method="extensive"), first_plan.whole()
    queued = client.post("/v1/jobs", json={"case": case, "method": "sddp"}).json()["id"]
    before = stored_rows(backend.database)
    found = faults(
        client.post("/v1/jobs", json={"case": case, "policy_id": plain, "final_values_from": queued})
    )
    assert "(extensive, succeeded) left none" in found["policy_id"]
    assert "still queued" in found["final_values_from"]
    assert list(faults(client.post("/v1/jobs", json={"case": case, "method": "simulate"}))) == ["policy_id"]
    assert client.post(f"/v1/policies/{uuid4()}/decisions", json=first_plan.FIRST_WEEK).status_code == 404
    assert "rule" in faults(client.post("/v1/policies", json={"format_version": 1, "case": case}))
    assert stored_rows(backend.database) == before
