import html
import re
from datetime import UTC, datetime
from typing import get_args

import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.result import Progress
from app.planning.registry import METHODS, admit
from app.services.views import Job, JobError
from app.store import jobs
from app.web.jobs import finding, run_form
from app.web.jobs.failures import EXPLANATIONS
from app.web.jobs.watching import PHASES
from tests.support import first_plan
from tests.support.browsing import text_of
from tests.support.jobs import create_case, queue_job, small_case, submit, work_on
from tests.support.pages import send


@pytest.fixture
def run(backend):
    """The address of the form for a stored case."""
    case = create_case(backend.database, "Rivière <b>100%", parse_case(example_document("first-plan")))
    return f"/cases/{case.id}/run"


def only_job(visitor):
    [job] = visitor.get("/v1/jobs").json()["items"]
    return job


def test_the_form_offers_just_the_methods_that_would_be_admitted(visitor, run):
    page, case = visitor.get(run), parse_case(example_document("first-plan"))
    offered = re.findall(r'name="method" value="([\w-]+)"', page.text)
    assert offered[0] == admit(case).method.name
    assert f'value="{offered[0]}" checked' in page.text
    for name in METHODS:
        answer = visitor.post("/v1/jobs", json={"case": example_document("first-plan"), "method": name})
        assert (answer.status_code == 202) == (name in offered), name
    assert "Robust It does not take outcomes drawn stage by stage." in text_of(page)


def test_entries_become_the_options_of_the_chosen_method_alone(visitor, run):
    entries = {
        "method": "sddp",
        "name": "Dry <i>year",
        "gap": "0,07 %",
        "seed": str(2**62 + 1),
        "priority": "-3",
    }
    entries |= {"sddp.max_iterations": "20", "sddp.solver": "auto", "extensive.solver": "piqp"}
    page = visitor.submit(run, entries)
    job = only_job(visitor)
    assert job["options"] == {"gap": 0.0007, "seed": 2**62 + 1, "max_iterations": 20}
    assert (job["method"], job["priority"], job["system_version"]) == ("sddp", -3, 1)
    assert page.url.path == f"/jobs/{job['id']}"
    assert "Rivière <b>100%: Dry <i>year" in text_of(page)
    assert "Stop at a gap of 0.07 %" in text_of(page)
    again = visitor.get(f"/jobs/{job['id']}/run")
    assert again.url.path == run
    assert 'value="sddp" checked' in again.text
    assert 'value="0.07" id="field-gap"' in again.text


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("rolling-horizon", {"risk_level": [0.1, 0.25], "replan": False, "constraints": "cvar"}),
        ("rolling-horizon", {"risk_level": 0.1, "time_limit_seconds": 1.5}),
        ("progressive-hedging", {"value_of_information": True, "penalty_scale": 1e-6, "gap": 1e-7}),
        ("robust", {"recovery": "hybrid", "penalty_threshold": -1234.567}),
        *((name, {}) for name in METHODS),
    ],
)
def test_running_again_keeps_every_option(method, options):
    job = Job.model_construct(
        method=method, options=options, labels={}, priority=0, final_values_from=None, policy_id=None
    )
    assert run_form.read_entries(run_form.first_entries(job)) == (
        {"method": method, "options": options, "labels": {}},
        [],
    )


def test_all_faults_stand_beside_their_fields_and_the_entries_are_kept(visitor, run):
    entries = {"gap": "200", "time_limit_seconds": "soon", "sddp.max_iterations": "0", "priority": "101"}
    entries |= {"seed": "1e999", "threads": "1,000", "name": "a\tb"}
    page = visitor.submit(run, entries | {"method": "sddp"})
    faults = dict(re.findall(r'id="field-([\w.]+)-fault">([^<]*)', page.text))
    assert (page.status_code, set(faults)) == (422, set(entries))
    assert faults["time_limit_seconds"] == "Must be a number."
    assert 'value="soon"' in page.text
    assert "is none of" in text_of(visitor.submit(run, {"method": "guess"}))
    assert visitor.get("/v1/jobs").json()["items"] == []


def test_a_double_click_makes_one_job_and_a_changed_form_another(visitor, run):
    fields = visitor.hidden_fields() | {"method": "extensive"}
    first, second = (visitor.post(run, data=fields).url for _ in range(2))
    assert first == second
    assert visitor.post(run, data=fields | {"seed": "2"}).url != first
    assert visitor.submit(run, {"method": "extensive"}).url != first


def test_a_job_of_no_stored_case_runs_again_from_its_own_copy(visitor, backend):
    job_id = queue_job(backend.database)
    assert "It follows the policy" in text_of(visitor.get(f"/jobs/{job_id}/run"))
    again = visitor.submit(f"/jobs/{job_id}/run", {"method": "extensive"}).url.path
    assert again != f"/jobs/{job_id}"
    assert visitor.get(f"/v1{again}/case").json() == visitor.get(f"/v1/jobs/{job_id}/case").json()


def test_an_impossible_case_is_explained_in_local_time(visitor, backend, attempts):
    case = small_case(demand=(100, 125))
    case["system"]["zones"] = {"town": {"demand_mw": "demand", "shortage_tiers": []}}
    case["scenario_set"]["horizon"]["time_zone"] = "America/Montreal"
    job_id = submit(backend.database, {"case": case}).id
    assert work_on(attempts, str(job_id)) == "failed"
    text = text_of(visitor.get(f"/jobs/{job_id}"))
    assert "The case asks for the impossible" in text
    assert "town zone Demand 15 MW 3 Jan 2027, 20:00 EST" in text


def test_every_phase_and_every_failure_has_words():
    assert set(PHASES) == set(get_args(Progress.model_fields["phase"].annotation))
    assert set(EXPLANATIONS) == set(get_args(JobError.model_fields["kind"].annotation))


def test_the_bounds_to_download_are_those_reported(visitor, backend, attempts):
    claim = attempts.claim(job_id := queue_job(backend.database))
    reports = [
        Progress(phase="building", seconds=0),
        Progress(phase="solving", seconds=2, iteration=7, lower_bound=4.5),
    ]
    attempts.renew(claim, reports)
    assert visitor.get(f"/jobs/{job_id}/bounds").text.splitlines()[1:] == ["2,7,4.5,"]


def test_old_jobs_are_found(visitor, backend, run, monkeypatch):
    old = submit(backend.database, {"case": small_case(), "labels": {"desk": "Night_shift"}}).id
    with backend.database.write() as session:
        jobs.find(session, old).created_at = datetime(2024, 3, 5, 23, 30, tzinfo=UTC)
    old, new = str(old), visitor.submit(run, {"method": "sddp"}).url.path.removeprefix("/jobs/")
    visitor.submit(f"/jobs/{new}/cancel")

    def found(**filters):
        return re.findall(r'href="/jobs/([\w-]+)"', visitor.get("/jobs", params=filters).text)

    assert found() == [new, old]
    assert found(text="RIVI") == found(text="%") == found(status="cancelled") == found(method="sddp") == [new]
    assert (
        found(text="tow")
        == found(text="_")
        == found(label="desk=Night_shift")
        == found(to="2024-03-05")
        == [old]
    )
    assert found(to="2024-03-05", zone="Europe/Paris") == found(text="tow", status="failed") == []
    assert found(**{"from": "2024-03-06", "zone": "no/such"}) == [new]
    assert visitor.get("/jobs", params={"text": old}).url.path == f"/jobs/{old}"
    faulty = visitor.get(
        "/jobs", params={"label": "desk", "from": "soon", "to": "9999-12-31", "status": "x", "method": "\0"}
    )
    assert (faulty.status_code, faulty.text.count('class="fault"')) == (422, 5)
    monkeypatch.setattr(finding, "PAGE", 1)
    older = re.search(r'href="(\?[^"]*)" rel="next"', visitor.get("/jobs?status=").text)[1]
    assert f"/jobs/{old}" in visitor.get("/jobs" + html.unescape(older)).text


def test_jobs_that_make_no_plan_show_what_they_made(visitor, backend, finish):
    case = create_case(backend.database, "From a record", parse_case(first_plan.from_a_record()))
    drawn = visitor.get(f"/jobs/{finish(visitor.post(f'/v1/scenario-sets/{case.scenario_set_id}/generate'))}")
    assert re.search("From a record Scenarios .* Scenarios kept 5 ", text_of(drawn))
    written = finish(visitor.post("/v1/mps", json={"case": small_case()}))
    assert f'href="/v1/jobs/{written}/mps"' in visitor.get(f"/jobs/{written}").text


def test_a_policy_is_chosen_by_name_to_be_followed_or_to_give_final_values(
    visitor, backend, run, solve, attempts
):
    case, options = example_document("first-plan"), {"threads": 1}
    policy = solve(case, method="sddp", options=options, labels={"name": "Long"})
    assert re.search(f'<option value="{policy}">[^<]*: Long, SDDP', visitor.get(run).text)
    assert 'id="field-simulate.policy_id-fault"' in visitor.submit(run, {"method": "simulate"}).text
    followed = visitor.submit(run, {"method": "simulate", "simulate.policy_id": policy, "gap": "1"})
    job = followed.url.path
    assert visitor.get(f"/v1{job}").json()["policy_id"] == policy
    assert f'href="/jobs/{policy}"' in followed.text
    assert work_on(attempts, job.removeprefix("/jobs/")) == "succeeded"
    assert re.search("cost 3,520,488 .* Method Simulate .* Stop at a gap of 1 %", text_of(visitor.get(job)))
    assert f'value="{policy}" selected' in visitor.get(f"{job}/run").text

    valued = {"method": "extensive", "final_values_from": policy}
    assert "nothing of the time after 1 Feb 2027, 00:00 UTC" in text_of(visitor.submit(run, valued))
    given = case["scenario_set"]
    given["horizon"]["steps"][0]["count"] = 2
    del given["series"]["demand"][2:], given["uncertainty"]["stages"][2:]
    shorter = f"/cases/{create_case(backend.database, 'Fortnight', parse_case(case)).id}"
    refused = visitor.submit(f"{shorter}/run", valued)
    assert "“Final value” of the reservoir lake would count" in text_of(refused)
    send(visitor, f"{shorter}/assets/reservoirs/edit?name=lake", {"asset.final_value": None})
    job = visitor.submit(f"{shorter}/run", valued).url.path
    assert work_on(attempts, job.removeprefix("/jobs/")) == "succeeded"
    assert visitor.get(f"/v1{job}/result").json()["objective"] == pytest.approx(3_520_488, abs=1)
