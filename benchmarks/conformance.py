"""Has Schemathesis try every route of a service that the caller has started, against its OpenAPI document."""

import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx

from app.api.replans import NIGHTLY
from app.examples import example_document

# A schema cannot say that a name must be one of the case's zones, so what fits it may rightly get 422.
NOT_CHECKED = "positive_data_acceptance"
# In chains it would reuse idempotency keys, and so rightly be told again of things that it has since deleted.
HOOKS = """
import re, uuid, schemathesis

@schemathesis.hook
def before_call(context, case, kwargs):
    if re.fullmatch("[!-~]{1,255}", str((case.headers or {}).get("Idempotency-Key", ""))):
        case.headers["Idempotency-Key"] = uuid.uuid4().hex
"""
RECIPE = {
    "horizon": {"start": "2027-01-04T00:00:00Z", "steps": [{"count": 2, "hours": 1}]},
    "series": {"demand": [100, 80]},
    "uncertainty": {
        "kind": "recipe",
        "paths": 3,
        "sources": [{"kind": "gaussian", "series": "demand", "covariance": [[4, 0], [0, 4]]}],
    },
}


@dataclass(frozen=True)
class Outcome:
    passed: bool
    operations: int
    requests: int
    report: str


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response_only(204)
        self.end_headers()


@contextmanager
def webhook_receiver() -> Iterator[str]:
    """Its host and port: the only ones that the service under test should be allowed to call."""
    with HTTPServer(("127.0.0.1", 0), _Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def stock(http: httpx.Client, receiver: str, finish: Callable[[str], object]) -> dict[str, list[str]]:
    """Real things for the requests to name, by the path of their list. A random id would only get 404."""
    made: dict[str, list[str]] = {}

    def post(path: str, body: object = None, among: str | None = None) -> str:
        response = http.post(path, json=body).raise_for_status()
        answer = response.json()
        made.setdefault(among or path, []).append(answer["id"])
        if response.status_code == 202:
            for job in answer.get("jobs", [answer]):
                finish(job["id"])
        return str(answer["id"])

    post("/v1/webhooks", {"url": f"http://{receiver}/", "events": ["job.succeeded"]})
    case = example_document("first-plan")
    jobs = [post("/v1/jobs", {"case": case, "method": method}) for method in ("sddp", "extensive")]
    post("/v1/policies", http.get(f"/v1/policies/{jobs[0]}").json())
    post("/v1/comparisons", {"job_ids": jobs})
    post("/v1/systems", case["system"])
    post(f"/v1/scenario-sets/{post('/v1/scenario-sets', RECIPE)}/generate", among="/v1/jobs")
    post("/v1/batches", {"base": {"case": case}, "variants": [{"name": "one"}, {"name": "other"}]})
    replan = f"/v1/replans/{post('/v1/replans', NIGHTLY | {'forecasts': {}})}"
    made["runs"] = [http.post(f"{replan}/runs").raise_for_status().json()["id"]]
    post("/v1/keys", {"name": "spare", "role": "read"})
    made["tables"] = list(http.get(f"/v1/jobs/{jobs[1]}/result").json()["tables"])
    return made


def fuzz(http: httpx.Client, made: dict[str, list[str]], *flags: str) -> Outcome:
    """With the client's key. It stays on the client's address, and follows no redirect."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "schemathesis.toml").write_text(_configuration(made))
        is_chained = any("stateful" in flag for flag in flags)
        Path(folder, "fresh_keys.py").write_text(HOOKS if is_chained else "")
        command: list[str | Path] = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            str(http.base_url.join("/openapi.json")),
        ]
        command += ["--header", f"Authorization: {http.headers['Authorization']}", "--max-redirects=0"]
        command += [*flags, "--seed=1", "--no-shrink"]
        command += ["--checks=all", f"--exclude-checks={NOT_CHECKED}", "--suppress-health-check=all"]
        command += ["--generation-database=none", "--warnings=off", "--no-color", "--request-timeout=60"]
        environment = os.environ | {"NO_PROXY": "*", "SCHEMATHESIS_HOOKS": "fresh_keys", "PYTHONPATH": folder}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    http.get("/v1/keys").raise_for_status()  # or the run was a row of refusals
    counts = [re.search(pattern, done.stdout) for pattern in (r"Tested: (\d+)", r"(\d+) generated")]
    operations, requests = (int(found[1]) if found else 0 for found in counts)
    return Outcome(done.returncode == 0, operations, requests, done.stdout + done.stderr)


def _configuration(made: dict[str, list[str]]) -> str:
    lines = [
        f"dictionaries.{json.dumps(name)}.values = {json.dumps(values)}" for name, values in made.items()
    ]
    lines.append('parameters."path.name" = { dictionary = "tables", probability = 0.7 }')
    lines.append('parameters."path.run_id" = { dictionary = "runs", probability = 0.8 }')
    # Never the key that it runs under.
    lines += ["[[operations]]", 'include-operation-id = "revoke_key"']
    lines.append(f'parameters."path.id" = "{made["/v1/keys"][0]}"')
    for path in made.keys() - {"tables", "runs", "/v1/keys"}:
        lines += ["[[operations]]", f'include-path-regex = "^{path}/"', 'exclude-method = "DELETE"']
        lines.append(f'parameters."path.id" = {{ dictionary = "{path}", probability = 0.8 }}')
    return "\n".join(lines)
