import signal
import socket
import time
from contextlib import closing
from pathlib import Path

import httpx
import psutil
import pytest
from sqlalchemy import make_url

from app.cli.embedded import embedded_service
from app.services.errors import SetupError
from tests.support.deployment import LEASE_SECONDS, run_headrace
from tests.support.jobs import SMALL_COST, eventually
from tests.support.servers import Relay

only_embedded = pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
only_production = pytest.mark.parametrize("deployment", ["production"], indirect=True)


def test_a_restart_keeps_results_and_hands_back_running_work(deployment):
    deployment.start()
    done = deployment.submit()
    deployment.finished(done)
    result = deployment.client.get(f"{done}/result").text
    running, _ = deployment.submit_frozen()
    queued = deployment.submit()
    assert set(deployment.stop(signal.SIGINT)) == {0}

    deployment.start()
    assert deployment.client.get(f"{done}/result").text == result
    for location in (running, queued):
        job = deployment.finished(location)
        assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert set(deployment.stop(signal.SIGTERM)) == {0}
    assert "Traceback" not in deployment.logs()


@only_embedded
def test_killed_outright_it_leaves_nothing_behind_and_recovers(deployment):
    awkward = deployment.folder / ("a long name with ? and %41 and é " * 4)
    awkward.mkdir()
    deployment.data_dir = awkward / "data"
    (deployment.folder / "workers.py").write_text("raise SystemExit('the current directory was imported')")
    deployment.start(TMPDIR=str(awkward))
    location, _ = deployment.submit_frozen()
    listening = [
        connection.laddr.ip
        for process in deployment.processes()
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert listening == ["127.0.0.1"]
    socket_folder = Path(deployment.processes("embedded_broker")[0].cmdline()[-1]).parent
    assert socket_folder.stat().st_mode & 0o777 == 0o700

    deployment.stop(signal.SIGKILL)
    assert not socket_folder.exists()
    assert (deployment.data_dir / "headrace.db").exists()
    deployment.start()
    assert deployment.finished(location)["status"] == "succeeded"


@only_production
def test_serve_uses_the_database_and_broker_that_are_set(deployment):
    deployment.embedded = True
    deployment.start()
    assert deployment.finished(deployment.submit())["status"] == "succeeded"
    assert deployment.processes("valkey-server") == []
    assert [path.name for path in deployment.data_dir.iterdir()] == ["lock"]


@only_production
def test_a_job_rides_out_a_database_outage_longer_than_its_lease(deployment):
    url = make_url(deployment.settings["database_url"])
    with closing(Relay(url.host, url.port or 5432)) as relay:
        relayed = url.set(host="127.0.0.1", port=relay.port)
        deployment.settings["database_url"] = relayed.render_as_string(hide_password=False)
        deployment.start()
        location, solver = deployment.submit_frozen()
        with relay.outage():
            solver.resume()
            assert deployment.client.get(location).status_code == 503
            assert deployment.client.get("/readyz").json()["detail"] == "the database is unavailable"
            eventually(lambda: not deployment.solvers())
            time.sleep(LEASE_SECONDS)
        assert deployment.finished(location)["attempts"] == 1
        assert deployment.client.get(f"{location}/result").json()["objective"] == pytest.approx(SMALL_COST)


@only_production
def test_a_job_submitted_while_the_broker_is_down_runs_once_it_is_back(deployment):
    url = make_url(deployment.settings["broker_url"])
    with closing(Relay(url.host, url.port or 6379)) as relay:
        relayed = url.set(host="127.0.0.1", port=relay.port)
        deployment.settings["broker_url"] = relayed.render_as_string(hide_password=False)
        with relay.outage():
            deployment.start()
            location = deployment.submit()
            assert deployment.client.get("/readyz").status_code == 503
        assert deployment.finished(location)["status"] == "succeeded"


def test_the_embedded_service_is_private_and_keeps_its_folder_to_itself(tmp_path, monkeypatch):
    monkeypatch.setenv("HEADRACE_DATABASE_URL", f"sqlite:///{tmp_path}/production.db")
    before = psutil.Process().children(recursive=True)
    with embedded_service(tmp_path) as url:
        assert httpx.get(f"{url}/readyz", trust_env=False).status_code == 200
        with pytest.raises(SetupError, match="in use by another Headrace"), embedded_service(tmp_path):
            pass
    assert set(psutil.Process().children(recursive=True)) <= set(before)
    assert not (tmp_path / "production.db").exists()


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = run_headrace("serve", "--port", port, "--data-dir", tmp_path)
    assert run.returncode == 1
    assert run.stderr == f"error: port {port} is already in use; choose another with --port\n"


def test_a_missing_setting_or_migration_is_named(tmp_path):
    unset = run_headrace("api", "--port", 0)
    unmigrated = run_headrace(
        "worker", database_url=f"sqlite:///{tmp_path}/a.db", broker_url=f"redis+socket://{tmp_path}/none"
    )
    assert (unset.returncode, unmigrated.returncode) == (1, 1)
    assert unset.stderr.startswith("error: set HEADRACE_DATABASE_URL")
    assert unmigrated.stderr.endswith("run `headrace migrate`\n")
