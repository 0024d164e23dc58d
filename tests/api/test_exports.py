import io

import openpyxl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from app.api.downloads import attachment_headers
from app.examples import example_document
from app.model.checks import parse_case
from app.planning import export
from app.services import exports
from tests.support.jobs import small_case


@pytest.fixture
def job(solve):
    return f"/v1/jobs/{solve(small_case())}"


def test_every_format_holds_the_rows_that_the_pages_do(client, job):
    values = [row["value"] for row in client.get(f"{job}/tables/schedule").json()["items"]]
    files = {each: client.get(f"{job}/tables/schedule?format={each}") for each in ("csv", "parquet", "xlsx")}
    assert 'filename="schedule.csv"' in files["csv"].headers["Content-Disposition"]
    assert pyarrow.csv.read_csv(pa.BufferReader(files["csv"].content))["value"].to_pylist() == values
    assert pq.read_table(pa.BufferReader(files["parquet"].content))["value"].to_pylist() == values
    *_, column = openpyxl.load_workbook(io.BytesIO(files["xlsx"].content))["schedule"].columns
    assert [cell.value for cell in column[1:]] == pytest.approx(values, rel=1e-15)
    assert {client.get(f"{job}/tables/none?format={each}").status_code for each in files} == {404}


def test_the_workbook_has_every_table_unless_it_is_too_large(client, job, monkeypatch):
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{job}/workbook").content))
    tables = client.get(f"{job}/result").json()["tables"]
    assert {sheet.title: sheet.max_row - 1 for sheet in book} == {
        name: t["rows"] for name, t in tables.items()
    }
    monkeypatch.setattr(exports, "MOST_CELLS", 10)
    refused = client.get(f"{job}/workbook")
    assert (refused.status_code, "csv or parquet" in refused.text) == (422, True)


def test_a_job_writes_the_extensive_form_in_parts(client, job, finish, monkeypatch):
    monkeypatch.setattr(export, "_LINES_PER_PART", 7)
    queued = client.post("/v1/mps", json={"case": small_case()})
    assert client.get(f"{queued.headers['Location']}/mps").status_code == 409
    written = f"/v1/jobs/{finish(queued)}"
    assert client.get(f"{written}/mps").text == "".join(export.mps_parts(parse_case(small_case())))
    paths = (f"{job}/mps", f"{written}/result", f"{written}/tables/mps", f"{written}/workbook")
    assert {client.get(path).status_code for path in paths} == {404}


def test_a_form_too_large_to_write_is_refused_before_it_is_queued(client):
    refused = client.post("/v1/mps", json={"case": example_document("quebec-8", 300), "method": "sddp"})
    assert [fault["path"] for fault in refused.json()["errors"]] == ["method"]
    (fault,) = client.post("/v1/mps", json={"case": example_document("quebec-8", 300)}).json()["errors"]
    assert (fault["path"], "at most 5,000,000 variables" in fault["message"]) == ("case", True)
    assert client.get("/v1/jobs").json()["items"] == []


def test_a_file_s_name_cannot_leave_its_header():
    header = attachment_headers('../Côte"\r\nSet-Cookie: a.csv')["Content-Disposition"]
    assert header == (
        'attachment; filename="_C_te___Set-Cookie_ a.csv"; '
        "filename*=UTF-8''_C%C3%B4te___Set-Cookie_%20a.csv"
    )
