"""Jobs through real processes, on SQLite with the embedded broker and on PostgreSQL with Redis."""

import json
import re
import signal
import time
from uuid import UUID

import pytest

from app.examples import example_document
from app.model.result import Result
from app.services.broker import Broker
from tests.support.deployment import LEASE_SECONDS, alive, run_headrace
from tests.support.jobs import SMALL_COST, eventually, parse_events, small_case
from tests.support.servers import forget, settings_with


def history(service, location):
    """Follows the job to its end."""
    events = parse_events(service.client.get(f"{location}/events").iter_lines())
    return [data["status"] for _, kind, data in events if kind == "status"]


def objective(service, location):
    return service.client.get(f"{location}/result").raise_for_status().json()["objective"]


def worker_of(service):
    return eventually(lambda: [p for p in service.processes("workers") if "workers" in p.cmdline()])[0]


def broker_of(service):
    variables = worker_of(service).environ()
    return Broker(
        settings_with(broker_url=variables["HEADRACE_BROKER_URL"], queue=variables["HEADRACE_QUEUE"])
    )


def test_a_policy_is_learned_followed_and_compared_from_the_command_line(service, tmp_path):
    url, case, policy = str(service.client.base_url), tmp_path / "case.json", tmp_path / "policy.json"
    case.write_text(json.dumps(example_document("first-plan")))
    run_headrace("submit", case, "--url", url, "--method", "sddp", "--wait", "--policy-out", policy)
    imported = service.client.post("/v1/policies", json=json.loads(policy.read_text())).json()["id"]
    assert run_headrace("submit", case, "--url", url, "--policy", imported, "--wait").returncode == 0
    jobs = [job["id"] for job in service.client.get("/v1/jobs?limit=2").json()["items"]]
    assert (
        "job 2 (sddp) costs the same as job 1 (simulate)"
        in run_headrace("compare", *jobs, "--url", url).stdout
    )


def test_from_submission_to_result_and_tables(service):
    location = service.submit()
    assert history(service, location) == ["queued", "running", "succeeded"]
    job = service.job(location)
    assert (job["attempts"], job["has_result"], job["progress"]["phase"]) == (1, True, "auditing")
    result = Result.model_validate_json(service.client.get(f"{location}/result").text)
    assert (result.objective, result.audit.passed) == (pytest.approx(SMALL_COST), True)
    assert result.schedule["thermal_units"]["gas"]["output_mw"] == pytest.approx([40, 20])
    assert result.method_reason == job["method_reason"]
    assert any(table.rows for table in result.tables.values())
    for name, table in result.tables.items():
        page = service.client.get(f"{location}/tables/{name}").json()
        assert (page["columns"], page["total"], len(page["items"])) == (table.columns, table.rows, table.rows)


def test_the_job_examples_of_the_openapi_page_are_solved(service):
    body = service.client.get("/openapi.json").json()["paths"]["/v1/jobs"]["post"]["requestBody"]
    examples = body["content"]["application/json"]["examples"].values()
    exact, trained = (service.submit(**example["value"]) for example in examples)
    assert history(service, exact)[-1] == history(service, trained)[-1] == "succeeded"
    assert objective(service, trained) == pytest.approx(objective(service, exact), rel=1e-3)


def test_the_result_is_the_one_that_solve_writes(service):
    case, out = service.folder / "case.json", service.folder / "result.json"
    case.write_text(json.dumps(example_document("first-plan")))
    location = service.submit(example_document("first-plan"), method="sddp", options={"stall_iterations": 1})
    run = run_headrace("solve", case, "--method", "sddp", "--set", "stall_iterations=1", "--out", out)
    assert (run.returncode, service.finished(location)["status"]) == (0, "succeeded")
    served, written = service.client.get(f"{location}/result").text, out.read_text().strip()
    timeless = [re.sub(r'seconds":[\d.e+-]+', "", text) for text in (served, written)]
    assert timeless[0] == timeless[1]


def test_the_api_and_the_worker_load_no_solver(service):
    if not service.client.get("/v1/jobs").json()["items"]:  # a lazy import shows only after some work
        service.finished(service.submit())
    for process in set(service.processes()) - set(service.processes("workers.nursery")):
        if hasattr(process, "memory_maps"):
            folders = {part for mapped in process.memory_maps() for part in mapped.path.split("/")}
            assert not folders & {"highspy", "numba", "llvmlite", "ortools", "piqp", "scipy"}


def test_an_infeasible_case_fails_with_the_rule_and_the_amount(service):
    case = small_case(demand=(100, 0))
    case["system"]["thermal_units"]["gas"]["max_mw"] = 0
    case["system"]["energy_reservoirs"] = {"pond": {"zone": "town", "max_mwh": 100, "max_output_mw": 100}}
    case["scenario_set"]["initial_state"] = {"energy_reservoirs": {"pond": {"storage_mwh": 15}}}
    location = service.submit(case)
    job = service.finished(location)
    assert (job["status"], job["attempts"], job["error"]["kind"]) == ("failed", 1, "infeasible")
    assert sum(violation["amount"] for violation in job["error"]["violations"]) == pytest.approx(
        100 - 60 - 15
    )
    assert service.client.get(f"{location}/result").json()["error"] == job["error"]


def test_cancelling_a_queued_job_and_a_running_one_that_has_a_plan(service):
    case = example_document("first-plan")
    case["scenario_set"]["horizon"]["steps"][0]["count"] = 52
    case["scenario_set"]["series"]["demand"] = 170
    case["scenario_set"]["uncertainty"]["stages"] *= 13
    endless = {"stall_iterations": 10**6, "simulation_paths": 20, "threads": 1}
    running = service.submit(case, method="sddp", options=endless)
    queued = service.submit()
    eventually(lambda: (service.job(running)["progress"] or {}).get("lower_bound"), seconds=600)
    assert service.client.post(f"{queued}/cancel").json()["status"] == "cancelled"
    assert service.client.post(f"{running}/cancel").json()["cancel_requested"]
    assert history(service, running) == ["queued", "running", "cancelled"]
    result = service.client.get(f"{running}/result").json()
    assert (result["termination"], result["audit"]["passed"]) == ("cancelled", True)
    assert history(service, queued) == ["queued", "cancelled"]


def test_a_crash_fails_one_job_and_a_killed_solver_is_tried_again(service):
    crashed, solver = service.submit_frozen()
    service.freeze_next_solver()
    killed = service.submit()
    solver.send_signal(signal.SIGUSR1)  # fatal like a fault, but leaves no core file
    solver.resume()
    assert service.finished(crashed)["error"]["message"] == "the solver crashed with SIGUSR1"
    service.frozen_solver().kill()
    assert history(service, killed) == ["queued", "running", "queued", "running", "succeeded"]
    assert objective(service, killed) == pytest.approx(SMALL_COST)


def test_repeated_and_lost_messages_do_no_harm_to_a_job_that_outlasts_the_visibility_timeout(service):
    (repeated, solver), broker = service.submit_frozen(), broker_of(service)
    lost = service.submit()
    eventually(broker.backlog)
    if service.embedded:
        [valkey] = service.processes("valkey-server")
        valkey.kill()
    else:
        forget(service.settings["queue"])
    eventually(lambda: "messages are lost" in service.logs())  # while the only slot is busy
    time.sleep(LEASE_SECONDS)  # which is also the broker's visibility timeout
    for _ in range(3):
        broker.send(UUID(service.job(repeated)["id"]))
    solver.resume()
    assert history(service, lost) == ["queued", "running", "succeeded"]
    eventually(lambda: broker.backlog() == 0)
    assert history(service, repeated) == ["queued", "running", "succeeded"]


def test_a_killed_worker_takes_its_solver_along_and_loses_no_job(service):
    location, solver = service.submit_frozen()
    worker_of(service).kill()
    eventually(lambda: not alive(solver))
    if not service.embedded:
        service.launch("worker")
    assert history(service, location) == ["queued", "running", "queued", "running", "succeeded"]
    assert (service.job(location)["attempts"], objective(service, location)) == (2, pytest.approx(SMALL_COST))
