import gzip
import io
import json
import zipfile

import pytest

from app.client import Client
from app.formats.case_bytes import case_bytes
from app.model.checks import parse_case
from tests.support.pglib import small_file
from tests.support.workbooks import VALLEY, valley

LOAD = b"""Zeit;Last [GWh]
07.01.2030 00:00;0,05
07.01.2030 01:00;
07.01.2030 02:00;0,07
07.01.2030 03:00;0,09
"""
HORIZON = {
    "start": "2030-01-07T00:00:00+01:00",
    "time_zone": "Europe/Oslo",
    "steps": [{"count": 2, "hours": 2}],
}


def parts(sheets):
    return [("file", (f"{name}.csv", text.encode())) for name, text in sheets.items()]


def errors(response):
    assert (response.status_code, response.headers["Content-Type"]) == (422, "application/problem+json")
    return response.json()["errors"]


def test_from_the_template_to_a_job_and_back_in_every_format(client):
    template = client.get("/v1/imports/template")
    assert "headrace-template.xlsx" in template.headers["Content-Disposition"]
    imported = client.post("/v1/imports", content=template.content).json()
    assert (imported["format"], imported["notes"]) == ("workbook", [])
    assert {"name": "steps", "read_as": "steps", "rows": 1, "columns": ["count", "hours"]} in imported[
        "sheets"
    ]
    job = client.post("/v1/jobs", json={"case": imported["case"]}).json()
    for format, read_as in {"json": "json", "yaml": "yaml", "xlsx": "workbook", "zip": "csv"}.items():
        file = client.get(f"/v1/jobs/{job['id']}/case", params={"format": format})
        back = client.post("/v1/imports", files={"file": (f"case.{format}", file.content)}).json()
        assert (back["format"], parse_case(back["case"])) == (read_as, parse_case(imported["case"]))


def test_csv_files_as_the_parts_of_a_form(client):
    answer = client.post("/v1/imports", files=parts(VALLEY)).json()
    assert answer["case"] == valley().case.document()


def test_the_python_client_sends_a_file(client):
    with Client(str(client.base_url), "") as own:
        answer = own.call("POST", "/v1/imports", case_bytes(valley().case, "zip"))
    assert parse_case(answer["case"]) == valley().case


def test_a_compressed_pglib_file(client):
    body = gzip.compress(json.dumps(small_file()).encode())
    answer = client.post("/v1/imports", content=body, headers={"Content-Encoding": "gzip"}).json()
    assert answer["format"] == "pglib"
    assert list(answer["case"]["system"]["thermal_units"]) == list(small_file()["thermal_generators"])


def test_a_fault_has_its_place_and_an_option_mends_it(client):
    sheets = VALLEY | {"thermal_units": "name;zone;max_mw\ngas;vally;1,250\n"}
    ambiguous, unknown = errors(client.post("/v1/imports", files=parts(sheets)))
    assert (ambiguous["cell"], "`decimal`" in ambiguous["message"]) == ("C2", True)
    place = {"sheet": "thermal_units", "row": 2, "cell": "B2", "column": "zone"}
    assert unknown.items() >= {"path": "system.thermal_units.gas.zone", **place}.items()
    assert errors(client.post("/v1/imports?decimal=point", files=parts(sheets))) == [unknown]


def test_series_on_their_own_steps_on_a_horizon_s_and_as_a_record(client):
    own = client.post("/v1/imports/series?time_zone=Europe/Oslo&to_unit=MW", content=LOAD).json()
    assert (own["starts"][0], own["series"]) == ("2030-01-06T23:00:00Z", {"Last": [50, None, 70, 90]})
    form = {"files": {"file": ("load.csv", LOAD)}, "data": {"horizon": json.dumps(HORIZON)}}
    assert "fill" in errors(client.post("/v1/imports/series", **form))[0]["message"]
    fitted = client.post("/v1/imports/series?fill=linear", **form).json()
    assert fitted["series"] == {"Last": pytest.approx([55, 80])}
    record = client.post("/v1/imports/history", content=LOAD).json()["history"]
    assert (record["period"], record["series"]) == ("hour", {"Last": [50, None, 70, 90]})


def test_requests_that_are_no_upload(client):
    assert errors(client.post("/v1/imports"))[0]["path"] == "file"
    assert errors(client.post("/v1/imports?fil=zero", content=b"a"))[0]["path"] == "fil"
    assert "not a case" in errors(client.post("/v1/imports", content=b"%PDF\x01\x02"))[0]["message"]
    assert errors(client.post("/v1/imports/series", files=parts(VALLEY)))[0]["path"] == "file"
    form = {"files": {"file": LOAD}, "data": {"horizon": json.dumps(HORIZON | {"steps": []})}}
    assert errors(client.post("/v1/imports/series", **form))[0]["path"] == "horizon.steps"
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    assert client.post("/v1/imports", content=b"no form", headers=broken).status_code == 400


def test_the_limits_on_a_body_and_on_what_it_unpacks_to(start_api):
    client = start_api(max_body_mb=1)
    assert client.post("/v1/imports", files={"file": b"0" * 2**21}).status_code == 413
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("settings.csv", "a")
        archive.infolist()[0].file_size = 2**30
    assert (
        "unpacks to more than" in errors(client.post("/v1/imports", content=content.getvalue()))[0]["message"]
    )
