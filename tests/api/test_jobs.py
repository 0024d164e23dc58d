import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pyarrow as pa

from app.model.result import Violation
from app.services import sources
from app.services.endings import Solved
from app.services.views import JobError
from app.store.parquet import split
from tests.support.jobs import queue_job, small_case, solved


def test_a_submission_gives_the_job_and_its_address(client, backend):
    backend.broker.down = True
    response = client.post("/v1/jobs", json={"case": small_case(), "method": "wait-and-see"})
    job, location = response.json(), response.headers["Location"]
    assert (response.status_code, location) == (202, f"/v1/jobs/{job['id']}")
    assert (job["status"], job["method"], job["progress"], job["error"]) == (
        "queued",
        "wait-and-see",
        None,
        None,
    )
    assert client.get(location).json() == job
    assert client.get(f"{location}/case").json() == small_case()


def test_jobs_are_listed_newest_first(client, backend):
    ids = [str(queue_job(backend.database)) for _ in range(3)]
    first = client.get("/v1/jobs", params={"limit": 2}).json()
    second = client.get("/v1/jobs", params={"limit": 2, "cursor": first["next"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next"] is None


def test_the_result_is_served_as_stored_and_tables_as_plain_json(client, backend, attempts):
    job_id = queue_job(backend.database)
    start = datetime(2027, 1, 4, tzinfo=UTC)
    table = pa.table({"zone": ["é", "<b>"], "price": [float("nan"), 1.5], "start": [start, None]})
    attempts.end(attempts.claim(job_id), Solved('{"a":  1.50}', list(split("prices", table)), False))
    assert client.get(f"/v1/jobs/{job_id}/result").text == '{"a":  1.50}'
    assert client.get(f"/v1/jobs/{job_id}/tables/prices", params={"limit": 1}).json() == {
        "columns": ["zone", "price", "start"],
        "items": [{"zone": "é", "price": None, "start": "2027-01-04T00:00:00Z"}],
        "total": 2,
        "next": 1,
    }


def test_a_missing_result_is_explained(client, backend, attempts):
    job_id = queue_job(backend.database)
    assert client.get(f"/v1/jobs/{job_id}/result").json()["detail"] == "the job is still queued"
    violation = Violation(
        asset="system.zones.town", rule="balance", step=0, scenario="all", amount=5, unit="MW"
    )
    attempts.end(
        attempts.claim(job_id), JobError(kind="infeasible", message="no way", violations=[violation])
    )
    for route in ("result", "tables/any"):
        problem = client.get(f"/v1/jobs/{job_id}/{route}").json()
        assert (problem["status"], problem["detail"]) == (409, "the job failed: no way")
        assert (problem["job_status"], problem["error"]["violations"]) == ("failed", [violation.model_dump()])


def test_cancelling_may_be_repeated_but_not_after_success(client, backend, attempts):
    queued, done = queue_job(backend.database), queue_job(backend.database)
    attempts.end(attempts.claim(done), solved())
    for _ in range(2):
        response = client.post(f"/v1/jobs/{queued}/cancel")
        assert (response.status_code, response.json()["status"]) == (202, "cancelled")
    assert client.post(f"/v1/jobs/{done}/cancel").status_code == 409


def test_other_requests_are_answered_while_a_case_is_checked(client, monkeypatch):
    checking, release, parse = threading.Event(), threading.Event(), sources.parse_case

    def slow_parse(document):
        checking.set()
        assert release.wait(120)
        return parse(document)

    monkeypatch.setattr(sources, "parse_case", slow_parse)
    with ThreadPoolExecutor(1) as pool:
        posting = pool.submit(client.post, "/v1/jobs", json={"case": small_case()})
        assert checking.wait(60)
        assert client.get("/v1/jobs").json()["items"] == []
        release.set()
        assert posting.result().status_code == 202
