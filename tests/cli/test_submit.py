"""Against a real service."""

import json
import re
import signal
from uuid import uuid4

import httpx
import pyarrow.csv
import pyarrow.parquet
import pytest
from standardwebhooks import Webhook

from app.cli.embedded import embedded_service
from app.client import Client
from app.planning.methods.sddp.warm_up import warm_up
from tests.support.jobs import eventually, small_case
from tests.support.pglib import COST, small_file
from tests.support.scripted import scripted_server

ENDLESS = ("--set", "stall_iterations=1000000", "--set", "simulation_paths=10", "--threads", "1")


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    warm_up()  # on a new machine, compiling could outlast the wait for a job
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("HEADRACE_WEBHOOK_HOSTS", "127.0.0.1")
        environment.setenv("HEADRACE_WEBHOOK_RETRY_SECONDS", "0.1")
        with embedded_service(tmp_path_factory.mktemp("service")) as url:
            yield url


def read_until(process, words):
    return next(line for line in process.stderr if words in line)


def without_time(summary):
    return [line for line in summary.splitlines() if not line.startswith("Ended")]


def test_waiting_gives_what_solve_gives(headrace, case_file, url, tmp_path):
    there = headrace("submit", case_file(), "--url", url, "--wait", "--set", "seed=3", "--out", "result.json")
    assert there.exit_code == 0
    assert without_time(there.stdout) == without_time(headrace("solve", case_file()).stdout)
    assert json.loads((tmp_path / "result.json").read_text())["options"]["seed"] == 3


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_waiting_writes_the_tables_that_solve_writes(headrace, case_file, url, tmp_path, format):
    headrace("submit", case_file(), "--url", url, "--wait", "--tables", "there", "--table-format", format)
    headrace("solve", case_file(), "--tables", "here", "--table-format", format)
    read = {"csv": pyarrow.csv.read_csv, "parquet": pyarrow.parquet.read_table}[format]
    there, here = (
        {file.name: read(file) for file in (tmp_path / each).iterdir()} for each in ("there", "here")
    )
    assert f"schedule.{format}" in here
    assert there == here


def test_without_waiting_it_prints_the_id_and_the_url(headrace, case_file, url):
    job_id, job_url = headrace("submit", case_file(), "--url", f"{url}/").stdout.splitlines()
    assert httpx.get(job_url, trust_env=False).json()["id"] == job_id


def test_a_batch_s_end_reaches_a_receiver_that_was_down_at_first(url):
    variants = [{"name": "mild"}, {"name": "cold", "patch": {"scenario_set": {"series": {"demand": 105}}}}]
    with scripted_server(otherwise=(204, "")) as receiver, Client(url) as client:
        receiver.answers.append((503, ""))
        webhook = client.call("POST", "/v1/webhooks", {"url": receiver.url, "events": ["batch.finished"]})
        batch = client.submit_batch({"base": {"case": small_case()}, "variants": variants})
        log = f"/v1/webhooks/{webhook['id']}/deliveries"
        eventually(lambda: len(receiver.requests) == 2 and list(client.items(log, status="delivered")))
        event = Webhook(webhook["secret"]).verify(
            receiver.requests[1].body, dict(receiver.requests[1].headers)
        )
        assert (event["data"]["id"], event["data"]["status"]) == (batch.id, "succeeded")
        [pair] = client.comparison(event["data"]["comparison_id"]).pairs
    assert pair.differences["cost"].mean == pytest.approx((5 + 25) * 50)


def test_no_plan_is_explained(headrace, infeasible_case, url):
    done = headrace("submit", infeasible_case(), "--url", url, "--wait")
    assert done.exit_code == 1
    assert "No plan (infeasible)" in done.stderr
    assert "is missed by" in done.stderr


def test_ctrl_c_leaves_the_job_running(start_headrace, case_file, url):
    process = start_headrace("submit", case_file(name="weather"), "--url", url, "--wait", *ENDLESS)
    job_url = read_until(process, "Job ").split()[-1]
    read_until(process, "Status:")
    process.send_signal(signal.SIGINT)
    try:
        assert f"{job_url}/cancel" in process.communicate()[1]
        assert process.returncode == 130
        assert httpx.get(job_url, trust_env=False).json()["status"] in ("queued", "running")
    finally:
        httpx.post(f"{job_url}/cancel", trust_env=False)


def test_waiting_outlives_a_restart_and_a_cancelled_job_gives_its_plan(start_headrace, case_file, tmp_path):
    with embedded_service(tmp_path / "service") as url:
        process = start_headrace("submit", case_file(name="weather"), "--url", url, "--wait", *ENDLESS)
        job_url = read_until(process, "Job ").split()[-1]
        read_until(process, "Status: running")
    read_until(process, "Trying again")
    with embedded_service(tmp_path / "service", port=httpx.URL(url).port):
        read_until(process, "Status: running")
        read_until(process, "iteration")
        httpx.post(f"{job_url}/cancel", trust_env=False)
        assert "cancelled; this is the best plan so far" in process.communicate()[0]
    assert process.returncode == 0


def test_the_service_is_asked_for_the_job_to_start_from(headrace, url, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(small_file()))
    done = headrace("submit", "day.json", "--url", url, "--warm-start", uuid4())
    assert done.exit_code == 2
    assert "--warm-start: gives no result" in done.stderr


def test_a_job_starts_from_an_earlier_job_s_prices(headrace, url, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(small_file()))
    submit = ("submit", "day.json", "--url", url, "--wait")
    first = headrace(*submit, "--method", "lagrangian", "--out", "cold.json")
    job_id = re.search(r"/v1/jobs/(\S+)", first.stderr)[1]
    assert headrace(*submit, "--warm-start", job_id, "--out", "warm.json").exit_code == 0
    cold, warm = (json.loads((tmp_path / name).read_text()) for name in ("cold.json", "warm.json"))
    assert (warm["method"], warm["options"]["start_prices"]) == ("lagrangian", cold["dual_prices"])
    assert warm["objective"] == pytest.approx(COST)


def test_what_reading_a_pglib_file_left_out_is_said_by_every_command(headrace, url, tmp_path):
    file = small_file()
    points = file["thermal_generators"]["base"]["piecewise_production"]
    points.append(points[-1])
    (tmp_path / "day.json").write_text(json.dumps(file))
    for command in (["import", "pglib", "--out", "case.json"], ["solve"], ["submit", "--url", url]):
        done = headrace(*command, "day.json")
        assert done.exit_code == 0
        assert "the start is a placeholder" in done.stderr
        assert "1 unit ('base') leave out points" in done.stderr
    assert "Notes" not in headrace("solve", "case.json").stderr


def test_solve_and_submit_write_the_same_report(headrace, case_file, url, tmp_path):
    headrace("submit", case_file(), "--url", url, "--wait", "--report", "there.html")
    headrace("solve", case_file(), "--report", "here.html")
    there, here = (
        re.findall(
            r'href="data:text/csv[^"]*" download="(?!convergence)', (tmp_path / name).read_text("utf-8")
        )
        for name in ("there.html", "here.html")
    )
    assert len(here) > 5
    assert there == here
    for arguments, fault in [
        (("submit", "--url", url, "--report", "r.html"), "needs --wait"),
        (("solve", "--report", "case.json"), "would be overwritten"),
        (("solve", "--report", "same", "--out", "same"), "is the same file as --out"),
    ]:
        assert fault in headrace(*arguments, case_file()).stderr
