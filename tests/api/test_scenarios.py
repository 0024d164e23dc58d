import pytest

from tests.support import first_plan
from tests.support.jobs import small_case, work_on
from tests.support.recipes import fitted, history, recipe_set, river


def store(client, case):
    return client.post("/v1/scenario-sets", json=case["scenario_set"]).raise_for_status().headers["Location"]


def test_a_recipe_is_followed_by_a_job_and_its_tree_plans_as_it_does(client, finish, solve):
    case = first_plan.from_a_record()
    queued = client.post(f"{store(client, case)}/generate")
    assert client.get(f"{queued.headers['Location']}/scenarios").status_code == 409
    job = f"/v1/jobs/{finish(queued)}"
    scenarios = client.get(f"{job}/scenarios").json()
    assert (scenarios["generation"]["scenarios"], scenarios["scenario_set"]["uncertainty"]["kind"]) == (
        5,
        "tree",
    )
    assert [client.get(f"{job}/{part}").status_code for part in ("case", "result", "tables/costs")] == [
        404
    ] * 3

    on_recipe, on_tree = solve(case), solve({**case, "scenario_set": scenarios["scenario_set"]})
    assert client.get(f"/v1/jobs/{on_recipe}/scenarios").json() == scenarios
    costs = [client.get(f"/v1/jobs/{each}/result").json()["objective"] for each in (on_recipe, on_tree)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-12)
    assert client.get(f"/v1/jobs/{on_tree}/scenarios").status_code == 404


def test_a_set_with_no_recipe_has_nothing_to_generate(client):
    refused = client.post(f"{store(client, small_case())}/generate")
    assert [fault["path"] for fault in refused.json()["errors"]] == ["uncertainty"]
    assert client.get("/v1/jobs").json()["items"] == []


def test_a_recipe_that_cannot_be_followed_is_no_crash(client, attempts):
    recipe = recipe_set(fitted(history(x=river(360))), paths=1_000_000)
    job_id = client.post(f"{store(client, {'scenario_set': recipe})}/generate").json()["id"]
    assert work_on(attempts, job_id) == "failed"
    error = client.get(f"/v1/jobs/{job_id}").json()["error"]
    assert error["kind"] == "no_plan"
    assert "uncertainty: is too large" in error["message"]
