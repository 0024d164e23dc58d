"""Records what this release offers and stores: python -m tests.compatibility.record FOLDER

A folder that was released is never recorded again. All its data are synthetic.
"""

import gzip
import json
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import httpx

from app.api.server import listen, serving
from app.model.checks import parse_case
from app.services import backup, imports
from app.services.attempts import Attempts
from app.services.batches import chore as batches
from app.services.cases.writing import check_new_case
from app.services.keys import KeyRequest, add_key
from app.services.replans import chore as replans
from app.web.site import create_site
from tests.api.conftest import idle_backend
from tests.compatibility.surface import documents
from tests.support import first_plan, rolling
from tests.support.demand_sets import random_robust_case
from tests.support.jobs import small_case, work_on
from tests.support.merit_cases import merit_case
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.random_units import random_unit_case
from tests.support.replans import definition

KEY = "not-a-secret"
PATHS = {"simulation_paths": 20}
LISTS = (
    "systems",
    "scenario-sets",
    "jobs",
    "policies",
    "comparisons",
    "batches",
    "replans",
    "webhooks",
    "keys",
)


@contextmanager
def client_of(backend):
    with (
        listen("127.0.0.1", 0) as listener,
        serving(backend, listener, create_site) as url,
        httpx.Client(
            base_url=url, headers={"Authorization": f"Bearer {KEY}"}, trust_env=False, timeout=60
        ) as made,
    ):
        yield made


class Recorder:
    def __init__(self, folder, backend, client):
        self.folder, self.backend, self.client = folder, backend, client
        self.attempts = Attempts(backend.database, backend.settings)

    def post(self, path, body=None):
        answer = self.client.post(path, json=body)
        assert answer.is_success, answer.text
        return answer.json()

    def get(self, path):
        return self.client.get(path).raise_for_status().json()

    def done(self, path, body=None):
        job_id = self.post(path, body)["id"]
        work_on(self.attempts, job_id)
        return job_id

    def keep(self, name, document):
        (self.folder / name).write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")

    def files(self):
        """Two cases with many kinds of asset, and a policy of each kind, each with its result."""
        runs = {
            "rivers": ("extensive", random_case(1, "tree", features=FEATURES)),
            "units": (
                "extensive",
                random_unit_case(3, "two_stage", quadratics=False, features=UNIT_FEATURES),
            ),
            "cuts": ("sddp", first_plan.whole()),
            "bellman": ("stabilized-dual", merit_case(1, kind="fan")),
            "rolling": ("rolling-horizon", rolling.lake()),
            "robust": ("robust", random_robust_case(0, "scenarios")),
        }
        for name, (method, case) in runs.items():
            options = PATHS if method == "sddp" else {}
            job_id = self.done("/v1/jobs", {"case": case, "method": method, "options": options})
            self.keep(f"{name}.result.json", result := self.get(f"/v1/jobs/{job_id}/result"))
            if result["has_policy"]:
                self.keep(f"{name}.policy.json", self.get(f"/v1/policies/{job_id}"))
                followed = self.done("/v1/jobs", {"case": case, "policy_id": job_id, "options": PATHS})
                self.keep(f"{name}.followed.result.json", self.get(f"/v1/jobs/{followed}/result"))
                continue
            for format in ("json", "yaml", "xlsx", "zip"):
                (self.folder / f"{name}.case.{format}").write_bytes(
                    imports.case_file(parse_case(case), format)
                )

    def everything_else(self):
        database, settings, case = self.backend.database, self.backend.settings, small_case()
        self.post("/v1/webhooks", {"url": "http://127.0.0.1:9/", "events": ["batch.finished"]})
        with database.write() as session:
            pins = check_new_case("Côte <Nord>", parse_case(case), "Uploaded")(session).pins
        self.client.put(f"/v1/systems/{pins['system_id']}", json=case["system"]).raise_for_status()
        self.done("/v1/jobs", json.loads(json.dumps(pins, default=str)) | {"labels": {"desk": "north"}})
        self.done("/v1/jobs", {"case": small_case(demand=(1e9, 1e9))})
        self.done("/v1/mps", {"case": case})
        recipe = self.post("/v1/scenario-sets", first_plan.from_a_record()["scenario_set"])
        self.done(f"/v1/scenario-sets/{recipe['id']}/generate")
        cold = {"name": "cold", "patch": {"scenario_set": {"series": {"demand": 105}}}}
        for job in self.post("/v1/batches", {"base": {"case": case}, "variants": [{"name": "mild"}, cold]})[
            "jobs"
        ]:
            work_on(self.attempts, job["id"])
        batches.tend(database, settings)
        terms = definition(forecasts={"inflow": {"max_age_hours": 12}})
        replan = f"/v1/replans/{self.post('/v1/replans', terms)['id']}"
        start = "2030-01-01T00:00:00Z"
        self.post(f"{replan}/forecasts", {"start": start, "step_hours": 24, "series": {"inflow": [2] * 9}})
        self.post(f"{replan}/runs?start={start}")
        replans.tend(database, settings)
        work_on(self.attempts, self.get(f"{replan}/runs")["items"][0]["job_id"])
        replans.tend(database, settings)
        self.post(f"{replan}/pause")
        self.post("/v1/jobs", {"case": case})  # still queued at the upgrade

    def answers(self):
        """What the routes say of all that is stored."""
        paths = ["/v1/actions"]
        for kind in LISTS:
            for item in self.get(f"/v1/{kind}")["items"]:
                own = f"/v1/{kind}/{item['id']}"
                paths += [own, *(f"{own}/{part}" for part in _parts(kind, item))]
                if item.get("has_result"):
                    paths += [f"{own}/tables/{name}?limit=3" for name in self.get(f"{own}/result")["tables"]]
        return {path: self.get(path) for path in paths}


def _parts(kind, item):
    if kind != "jobs":
        return {"replans": ["runs", "latest/result"], "webhooks": ["deliveries"]}.get(kind, [])
    parts = {
        "case": item["method"] != "scenarios",
        "result": item["has_result"],
        "scenarios": item["has_scenarios"],
    }
    return [part for part, is_there in parts.items() if is_there]


def record(folder):
    folder.mkdir()
    with (
        tempfile.TemporaryDirectory() as scratch,
        idle_backend(scratch, webhook_hosts="127.0.0.1") as backend,
    ):
        with backend.database.write() as session:
            add_key(session, KeyRequest(name="planner", role="admin"), KEY)
        with client_of(backend) as client:
            recorder = Recorder(folder, backend, client)
            recorder.files()
            recorder.everything_else()
            (folder / "answers.json.gz").write_bytes(
                gzip.compress(json.dumps(recorder.answers()).encode(), mtime=0)
            )
        backup.back_up(backend.database, file := Path(scratch, "backup.db"))
        (folder / "database.db.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))
        for name, document in documents(backend).items():
            (folder / name).write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
