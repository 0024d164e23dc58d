import json

from typer.testing import CliRunner

from app.cli.main import cli
from app.services.replans.chore import tend
from tests.support.jobs import work_on
from tests.support.replans import definition, pond

NIGHTLY = definition(pond("2130-01-01T00:00:00Z"), forecasts={"inflow": {"max_age_hours": 1}})
FORECAST = {"start": "2130-01-01T00:00:00Z", "step_hours": 24, "series": {"inflow": [1, 2, 3]}}


def paths(response):
    assert response.status_code == 422, response.text
    return [error["path"] for error in response.json()["errors"]]


def test_a_replan_s_life(client, backend, attempts, tmp_path):
    def command(*words):
        return CliRunner().invoke(cli, ["replans", *map(str, words), "--url", str(client.base_url)])

    def saved(name, document):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    saved("case.json", NIGHTLY["case"])
    replan_id = command("create", saved("replan.json", NIGHTLY | {"case": "case.json"})).stdout.strip()
    address = f"/v1/replans/{replan_id}"
    read = client.get(address)
    assert (read.headers["ETag"], read.json()["document"]) == ('"1"', NIGHTLY)
    revisions = [client.put(address, json=NIGHTLY, headers={"If-Match": '"1"'}) for _ in range(2)]
    assert [each.status_code for each in revisions] == [200, 412]
    assert "paused" in command("pause", replan_id).stdout
    assert client.get(f"{address}/latest/result").status_code == 409

    client.post(f"{address}/runs")
    tend(backend.database, backend.settings)
    alarmed = command("latest", replan_id)
    assert alarmed.exit_code == 1
    assert "forecasts.inflow: has never been pushed" in alarmed.stdout

    assert command("push", replan_id, saved("forecast.json", FORECAST)).stdout == "took inflow\n"
    late = client.post(f"{address}/forecasts", json=FORECAST | {"issued_at": "2020-01-01T00:00:00Z"})
    assert late.json() == {"taken": [], "outdated": ["inflow"]}
    run = client.post(f"{address}/runs").headers["Location"]
    tend(backend.database, backend.settings)
    work_on(attempts, client.get(run).json()["job_id"])
    tend(backend.database, backend.settings)
    assert command("latest", replan_id, "--out", tmp_path / "result.json").exit_code == 0
    result = client.get(f"{address}/latest/result").json()
    assert result["storage"]["lake"]["mean"] == [4928, 4880, 4856]
    assert json.loads((tmp_path / "result.json").read_text())["objective"] == result["objective"]
    assert [line.split()[4] for line in command("history", replan_id).stdout.splitlines()] == [
        "succeeded",
        "failed",
    ]
    assert command("delete", replan_id).exit_code == 0
    assert client.get(run).status_code == 404


def test_bad_replans_and_pushes_are_named(client):
    for cron in ("* * * * * *", "61 * * * *", "0 0 30 2 *"):
        bad = NIGHTLY | {"cron": cron, "time_zone": "Oslo", "method": "wait-and-see"}
        assert paths(client.post("/v1/replans", json=bad)) == ["time_zone", "cron", "method"]
    address = client.post("/v1/replans", json=NIGHTLY).headers["Location"]
    for change, path in (
        ({"series": {"wind": [1]}}, "series.wind"),
        ({"series": {"inflow": 1}}, "series.inflow"),
        ({"series": {}, "paths": {"inflow": [[1]]}}, "paths.inflow"),
        ({"series": {"inflow": [1, []]}}, "series.inflow"),
        ({"calendar": "day"}, "step_hours"),
        ({"start": 2030}, "start"),
        ({"issued_at": "2130-01-01T00:00:00Z"}, "issued_at"),
    ):
        assert paths(client.post(f"{address}/forecasts", json=FORECAST | change)) == [path]
    state = {"time": "2030-01-01T00:00:00Z", "state": {"reservoirs": {"lake": {"storage_hm3": 1}}}}
    assert paths(client.post(f"{address}/states", json=state)) == ["state.reservoirs.lake"]
