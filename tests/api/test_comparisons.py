from uuid import uuid4

import pytest

from tests.support import first_plan
from tests.support.jobs import SMALL_COST, small_case


def test_jobs_are_compared_and_the_comparison_is_kept(client, solve):
    jobs = [solve(small_case()), solve(small_case(demand=(100, 90)))]
    made = client.post(
        "/v1/comparisons", json={"job_ids": jobs, "labels": ["mild", "cold"], "name": "Winter"}
    )
    assert made.status_code == 201
    comparison = made.json()
    assert [(job["label"], job["mean_cost"]) for job in comparison["jobs"]] == [
        ("mild", pytest.approx(SMALL_COST)),
        ("cold", pytest.approx(SMALL_COST + 10 * 50)),
    ]
    assert [each["path"] for each in comparison["input_differences"]] == ["scenario_set.series.demand[1]"]
    assert client.get(made.headers["Location"]).json() == comparison
    [listed] = client.get("/v1/comparisons").json()["items"]
    assert (listed["id"], listed["name"], listed["job_ids"]) == (comparison["id"], "Winter", jobs)
    assert client.get(f"/v1/policies/{comparison['id']}").status_code == 404
    assert client.delete(made.headers["Location"]).status_code == 204
    assert client.get(made.headers["Location"]).status_code == 404


def test_jobs_of_different_times_are_said_not_to_be_comparable(client, solve):
    made = client.post("/v1/comparisons", json={"job_ids": [solve(small_case()), solve(first_plan.whole())]})
    assert (made.status_code, made.json()["comparable"]) == (201, False)
    assert (
        "job 2 (extensive) is not comparable with job 1 (extensive)" in made.json()["pairs"][0]["statement"]
    )


@pytest.mark.parametrize("body", [[], {}, {"job_ids": ["x", "y"]}, {"job_ids": [str(uuid4())]}])
def test_a_malformed_request_is_refused(client, body):
    assert client.post("/v1/comparisons", json=body).status_code == 422


def test_every_job_without_a_result_is_named(client):
    queued = client.post("/v1/jobs", json={"case": small_case()}).json()["id"]
    refused = client.post("/v1/comparisons", json={"job_ids": [queued, str(uuid4())], "labels": ["one"]})
    assert [fault["path"] for fault in refused.json()["errors"]] == ["labels", "job_ids[0]", "job_ids[1]"]
    assert client.get("/v1/comparisons").json()["items"] == []
