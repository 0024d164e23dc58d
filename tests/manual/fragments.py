"""What a page takes for granted, and the checks of blocks that no command on their page uses."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

import yaml
from standardwebhooks import Webhook

from app.client import Client
from app.examples import example_document
from app.formats.case import read_case
from tests.support import jade
from tests.support.workbooks import VALLEY

START = "2030-01-07T00:00:00Z"


def _a_jade_folder(reader, monkeypatch):
    folder = jade.write_folder(Path("test1"))
    (folder / "run.csv").rename(folder / "run2.csv")


def _a_delivery(reader, monkeypatch):
    secret, body, now = "whsec_" + "A" * 32, '{"type": "job.failed"}', datetime.now(UTC)
    headers = {
        "webhook-id": "1",
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign("1", now, body),
    }
    reader.names |= {"secret": secret, "body": body, "headers": headers}


def _a_smaller_day(reader, monkeypatch):
    """Two solves of `france-day` would take longer than all the other examples together."""
    penalty = {"shortage": [{"cost_per_mwh": 400}], "surplus": [{"cost_per_mwh": 0}]}
    past = {"shape": "graph", "errors_mw": [[day % 7 * 10 - 30, day % 5 * 10 - 20] for day in range(20)]}
    demands = {"kind": "demand_set", "zone": "france", "past_errors": past}
    case = _case(
        {"demand_mw": 800, "imbalance_penalty": penalty}, {"count": 2, "hours": 1}, uncertainty=demands
    )
    monkeypatch.setattr("app.examples.france_day.document", lambda scenarios, seed: case)


def _case(zone, steps, **scenario_set):
    plant = {"zone": "france", "max_mw": 1000, "cost_per_mwh": 100}
    return {
        "format_version": 1,
        "system": {"zones": {"france": zone}, "thermal_units": {"gas": plant}},
        "scenario_set": {"horizon": {"start": START, "steps": [steps]}, **scenario_set},
    }


def _cost(reader, zone, steps, **scenario_set):
    Path("case.json").write_text(json.dumps(_case(zone, steps, **scenario_set)))
    reader.sh("headrace solve case.json --out result.json")
    return round(json.loads(Path("result.json").read_text())["objective"])


def _series(reader, text):
    cost = _cost(reader, {"demand_mw": "load"}, {"count": 3, "block_hours": [1, 1]}, **yaml.safe_load(text))
    assert cost == 100 * (900 + 620 + 940 + 650 + 2 * 700)


def _penalty(reader, text):
    assert _cost(reader, {"demand_mw": 800, **yaml.safe_load(text)}, {"hours": 1}) == 500 * 70 + 300 * 100


def _demand_set(reader, text):
    """Nothing is worth making, so the worst hour lacks the largest error."""
    penalty = {"shortage": [{"cost_per_mwh": 70}], "surplus": [{"cost_per_mwh": 0}]}
    assert _cost(reader, {"imbalance_penalty": penalty}, {"hours": 1}, **yaml.safe_load(text)) == 1800 * 70


def _write_valley(**sheets):
    Path("valley").mkdir(exist_ok=True)
    for name, text in (VALLEY | sheets).items():
        Path("valley", f"{name}.csv").write_text(text, encoding="utf-8")


def _series_sheet(reader, text):
    _write_valley(series=text, steps="count,block_hours_1,block_hours_2\n2,68,100\n")
    assert read_case(Path("valley")).scenario_set.series == {"demand": [[95, 60], 70], "gas price": 9.5}


def _sheet_faults(reader, text):
    _write_valley(thermal_units="name,zone,max_mw,cost_per_mw\ngas,vally,80,60\n", **{"~$zones": "\0"})
    reader.sh("headrace solve valley  # exits with 2")
    reader.expect(f"The input has 2 faults:\n{text}")


def _event_shapes(stream):
    return [(kind, list(json.loads(data))) for kind, data in re.findall(r"event: (.*)\ndata: (.*)", stream)]


def _events(reader, text):
    job = reader.api.post("/v1/jobs", json={"case": example_document("first-plan")}).headers["Location"]
    sent = _event_shapes(reader.api.get(f"{job}/events").text)
    assert [shape in sent for shape in _event_shapes(text)] == [True, True]


def _problem(reader, text):
    request = {"case": example_document("first-plan"), "options": {"gap": 5}}
    assert reader.api.post("/v1/jobs", json=request).json() == json.loads(text)


def _batch(reader, text):
    case, request = example_document("first-plan"), json.loads(text)
    with Client(reader.url) as client:
        request["base"]["system_id"] = client.call("POST", "/v1/systems", case["system"])["id"]
        request["base"]["scenario_set_id"] = client.call("POST", "/v1/scenario-sets", case["scenario_set"])[
            "id"
        ]
        batch = client.wait_for_batch(client.submit_batch(request).id)
        as_it_is, no_diesel, foresight = (
            job.mean_cost for job in client.comparison(batch.comparison_id).jobs
        )
    assert foresight < as_it_is < no_diesel


GIVEN = {
    "docs/cli.md": _a_jade_folder,
    "docs/integration.md": _a_delivery,
    "docs/methods/robust.md": _a_smaller_day,
}
CHECKS = {
    ("docs/model.md", "series.yaml"): _series,
    ("docs/model.md", "penalty.yaml"): _penalty,
    ("docs/model.md", "demand-set.yaml"): _demand_set,
    ("docs/workbooks.md", "series.csv"): _series_sheet,
    ("docs/workbooks.md", "faults.txt"): _sheet_faults,
    ("docs/api.md", "events.txt"): _events,
    ("docs/api.md", "problem.json"): _problem,
    ("docs/integration.md", "batch.json"): _batch,
}
