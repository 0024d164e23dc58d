"""What users stored with a release opens whole."""

import gzip
import json
from contextlib import closing

import pytest

from app.client import Result
from app.formats.case import read_case
from app.model.checks import parse_case
from app.planning.policies.documents import parse_policy
from app.planning.registry import admit
from app.planning.run import run
from app.services import backup
from app.services.attempts import Attempts
from app.services.backend import Backend
from app.services.sweeper import Sweeper
from app.store import schema
from app.store.database import Database
from tests.cli.conftest import headrace  # noqa: F401
from tests.compatibility.record import PATHS, client_of
from tests.support.jobs import ListBroker, work_on
from tests.support.servers import settings_with
from tests.support.solving import solved


def read(file):
    return json.loads(file.read_text(encoding="utf-8"))


def within(old, new):
    """`new`, without the fields that were added since."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: within(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(within, old, new))
    return new


@pytest.mark.parametrize("name", ["rivers", "units"])
def test_case_files_mean_what_they_meant(release, name):
    case = parse_case(read(release / f"{name}.case.json"))
    for format in ("json", "yaml", "xlsx", "zip"):
        assert read_case(release / f"{name}.case.{format}") == case
    before = read(release / f"{name}.result.json")
    now = solved(case, "extensive").model_dump(mode="json")
    assert now["objective"] == pytest.approx(before["objective"], rel=max(1e-7, before["gap"], now["gap"]))
    for table, info in before["tables"].items():
        assert set(info["columns"]) <= set(now["tables"][table]["columns"])
    assert within(before["schedule"], now["schedule"]).keys() == before["schedule"].keys()


def test_result_files_open_whole_and_can_be_compared(release, headrace):  # noqa: F811
    files = sorted(release.glob("*.result.json"))
    assert len(files) >= 6
    for file in files:
        assert within(read(file), Result.model_validate(read(file)).model_dump(mode="json")) == read(file)
        assert headrace("compare", file, file).exit_code == 0


@pytest.mark.parametrize("name", ["cuts", "bellman", "rolling", "robust"])
def test_policies_decide_as_they_did(release, name):
    document, before = read(release / f"{name}.policy.json"), read(release / f"{name}.followed.result.json")
    policy = parse_policy(document)
    assert within(document, policy.document()) == document
    result = run(policy.case, admit(policy.case, "simulate", PATHS, policy)).result
    assert result.cost.mean == pytest.approx(before["cost"]["mean"], rel=1e-6)


def test_a_database_opens_whole_and_goes_on_working(release, database_url, tmp_path):
    """SQLite is migrated where it lies, and PostgreSQL is filled from it as from a backup."""
    (tmp_path / "test.db").write_bytes(gzip.decompress((release / "database.db.gz").read_bytes()))
    answers = json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))
    with closing(Database(database_url)) as database:
        if database_url.startswith("sqlite"):
            schema.migrate(database)
        else:
            backup.restore(database, tmp_path / "test.db")
        settings, broker = settings_with(), ListBroker()
        with client_of(Backend(settings, database, broker, Sweeper(database, broker, settings))) as client:
            for path, before in answers.items():
                assert within(before, client.get(path).json()) == before, path
            jobs = client.get("/v1/jobs").json()["items"]
            for job in jobs:
                assert client.get(f"/jobs/{job['id']}", follow_redirects=True).status_code == 200
            assert "Côte &lt;Nord&gt;" in client.get("/cases").text
            (queued,) = [job["id"] for job in jobs if job["status"] == "queued"]
            assert work_on(Attempts(database, settings), queued) == "succeeded"
