from uuid import UUID, uuid4

from prometheus_client.parser import text_string_to_metric_families

from app.services.replans.chore import tend
from tests.support.jobs import backdate, small_case, work_on
from tests.support.replans import definition, pond


def scrape(client):
    response = client.get("/metrics")
    assert response.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    return {
        (
            sample.name.removeprefix("headrace_"),
            *(v for k, v in sorted(sample.labels.items()) if k != "process"),
        ): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


def test_every_api_gives_the_installation_s_figures_and_its_own_requests(start_api, backend, attempts):
    one, other = start_api(), start_api()
    cases = [small_case(), small_case(demand=(500, 80)), small_case(), small_case()]
    good, bad, old, waiting = (one.post("/v1/jobs", json={"case": case}).json()["id"] for case in cases)
    assert [work_on(attempts, job) for job in (good, bad)] == ["succeeded", "failed"]
    one.post(f"/v1/jobs/{old}/cancel")
    backdate(backend.database, UUID(old), "finished_at", hours=2)
    backdate(backend.database, UUID(waiting), "created_at", hours=3)
    one.get(f"/v1/jobs/{uuid4()}")
    one.get(f"/{uuid4()}")
    own, others = scrape(one), scrape(other)
    expected = {
        **{("jobs", status): 1 for status in ("queued", "succeeded", "failed", "cancelled")},
        ("jobs", "running"): 0,
        ("recent_jobs", "succeeded"): 1,
        ("recent_jobs", "cancelled"): 0,
        ("recent_failures", "infeasible"): 1,
        ("oldest_running_job_seconds",): 0,
        ("broker_up",): 1,
    }
    for figures in (own, others):
        assert {key: figures[key] for key in expected} == expected
        assert figures["oldest_queued_job_seconds",] // 3600 == 3
    requests = {key[1:]: count for key, count in own.items() if key[0] == "request_seconds_count"}
    assert requests == {
        ("submit_job", "202"): 4,
        ("cancel_job", "202"): 1,
        ("read_job", "404"): 1,
        ("none", "404"): 1,
    }
    assert not any(key[0].startswith("request") for key in others)
    backend.broker.down = True
    assert scrape(other)["broker_up",] == 0


def test_a_replan_shows_its_alarms_and_the_age_of_its_plan(client, backend, attempts):
    case = pond("2130-01-01T00:00:00Z")
    definitions = (definition(case), definition(case, forecasts={"inflow": {"max_age_hours": 1}}))
    sound, starved = (client.post("/v1/replans", json=each).json()["id"] for each in definitions)
    runs = [client.post(f"/v1/replans/{each}/runs").headers["Location"] for each in (sound, starved)]
    tend(backend.database, backend.settings)
    work_on(attempts, client.get(runs[0]).json()["job_id"])
    tend(backend.database, backend.settings)
    figures = scrape(client)
    assert (figures["replan_alarms", sound], figures["replan_alarms", starved]) == (0, 1)
    assert [key[1] for key in figures if key[0] == "replan_plan_age_seconds"] == [sound]
