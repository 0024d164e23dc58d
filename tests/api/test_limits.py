import gzip
import json

import pytest

from app.api.bodies import MEGABYTE
from app.services.limits import LimitError, RateLimit
from tests.support.jobs import small_case, stored_rows
from tests.support.servers import settings_with

JSON = {"Content-Type": "application/json"}
GZIP = JSON | {"Content-Encoding": "gzip"}
JOB = {"case": small_case()}


def padded(size):
    return json.dumps(JOB).encode().ljust(size)


def test_a_body_may_reach_the_limit_and_no_more_however_it_comes(start_api, backend):
    client = start_api(max_body_mb=1)
    for size, status in ((MEGABYTE + 1, 413), (MEGABYTE, 202)):
        assert stored_rows(backend.database) == {}
        body = padded(size)
        for content, headers in (
            (body, JSON),
            (iter([body[:100], body[100:]]), JSON),
            (gzip.compress(body), GZIP),
            (gzip.compress(body[:100]) + gzip.compress(body[100:]), GZIP),
        ):
            response = client.post("/v1/jobs", content=content, headers=headers)
            assert response.status_code == status
            assert status == 202 or "limit of 1 MB (HEADRACE_MAX_BODY_MB)" in response.json()["detail"]


def test_decompressing_stops_at_the_limit(start_api):
    """Were it all decompressed, the damage at its end would be found instead."""
    body = gzip.compress(padded(MEGABYTE)) * 500 + b"damage"
    assert start_api(max_body_mb=1).post("/v1/jobs", content=body, headers=GZIP).status_code == 413


def test_damaged_gzip_is_refused(client):
    whole = gzip.compress(padded(0))
    for body in (padded(0), whole[:-3], whole[:20] + b"\xff" * 20 + whole[40:], whole + b"more"):
        response = client.post("/v1/jobs", content=body, headers=GZIP)
        assert (response.status_code, "gzip" in response.json()["detail"]) == (400, True)


def test_nesting_is_limited(client):
    for depth in (65, 100_000):
        response = client.post("/v1/jobs", content=b"[" * depth + b"]" * depth, headers=JSON)
        assert response.status_code == 422
        assert "nested more than 64 deep" in response.json()["errors"][0]["message"]


def test_a_model_that_is_too_large_is_refused(start_api):
    """Two steps, with the output of two units in each."""
    response = start_api(max_model_variables=3).post("/v1/jobs", json=JOB)
    [fault] = response.json()["errors"]
    assert (response.status_code, fault["path"]) == (422, "case")
    assert "the limit is 3 (HEADRACE_MAX_MODEL_VARIABLES)" in fault["message"]


def test_a_full_queue_refuses_until_a_job_leaves_it(start_api, backend):
    client = start_api(max_queued_jobs=2)
    first, second, third = (client.post("/v1/jobs", json=JOB) for _ in range(3))
    assert [each.status_code for each in (first, second, third)] == [202, 202, 429]
    assert "limit is 2 waiting jobs (HEADRACE_MAX_QUEUED_JOBS)" in third.json()["detail"]
    assert (third.headers["Retry-After"], stored_rows(backend.database)["jobs"]) == ("30", 2)
    client.post(first.headers["Location"] + "/cancel")
    assert client.post("/v1/jobs", json=JOB).status_code == 202


def test_each_key_has_its_own_rate_and_probes_have_none(start_api, key_for):
    busy, other, client = key_for("read"), key_for("read"), start_api(max_requests_per_minute=1)
    assert client.get("/v1/jobs", headers=busy).status_code == 200
    response = client.get("/v1/jobs", headers=busy)
    assert response.status_code == 429
    assert "1 a minute (HEADRACE_MAX_REQUESTS_PER_MINUTE)" in response.json()["detail"]
    assert 1 <= int(response.headers["Retry-After"]) <= 60
    assert client.get("/v1/jobs", headers=other).status_code == 200
    assert [client.get("/healthz", headers=busy).status_code for _ in range(2)] == [200, 200]


def test_the_rate_refills_as_retry_after_says_and_never_past_a_minute_s_worth():
    moment = 0.0
    rate = RateLimit(settings_with(max_requests_per_minute=15), lambda: moment)
    for pause, allowed in ((0, 15), (4, 1), (3600, 15)):
        moment += pause
        for _ in range(allowed):
            rate.count("key")
        with pytest.raises(LimitError) as refusal:
            rate.count("key")
        assert refusal.value.retry_seconds == 4
