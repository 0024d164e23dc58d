"""Cases and series from files, and back."""

import io
import zipfile
from datetime import date, timedelta

import pytest

from app.services import cases
from tests.support.browsing import text_of
from tests.support.pages import fields_of, send
from tests.web.test_cases import case, store  # noqa: F401

SAVE = {"then": "save"}
DAYS = [date(2027, 1, 4) + timedelta(days) for days in range(28)]


def daily(header, values, days=DAYS):
    rows = (f"{day:%d.%m.%Y};{value}" for day, value in zip(days, values, strict=True))
    return {"file": ("données.csv", "\n".join([f"Date;{header}", *rows]).encode())}


def tables_of(visitor, case):  # noqa: F811
    with zipfile.ZipFile(io.BytesIO(visitor.get(f"{case.url}/download?format=zip").content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("format", ["xlsx", "yaml"])
def test_a_download_is_shown_and_then_stored_as_the_same_case(visitor, case, format):  # noqa: F811
    files = {"files": (f"vår.{format}", visitor.get(f"{case.url}/download?format={format}").content)}
    read = send(visitor, "/cases/upload", files=files)
    assert "1 zone, 2 thermal units, 1 reservoir, 1 hydro plant" in text_of(read)
    assert len(cases.list_cases(case.database, None, 5).items) == 1

    send(visitor, read, SAVE | {"name": "Mine"}, files)
    made, first = cases.list_cases(case.database, None, 5).items
    assert made.name == "Mine"
    assert cases.load_case(case.database, made).system == cases.load_case(case.database, first).system


def test_a_fault_is_shown_by_its_cell_with_the_option_that_settles_it(visitor, case):  # noqa: F811
    tables = tables_of(visitor, case) | {
        "thermal_units.csv": b"name;zone;max_mw;cost_per_mwh\ngas;valley;1,500;60\n",
        "hydro_plants.csv": b"name,zone,upstream,mw_per_m3s\ndam,valley,lake,1\n",
    }
    files = [("files", (f"winter/{name}", content)) for name, content in tables.items()]
    refused = send(visitor, f"/cases/upload?case={case.id}", SAVE, files)
    assert refused.status_code == 422
    assert "thermal_units 2 C2 max_mw" in text_of(refused)
    assert refused.text.index('name="options.decimal"') < refused.text.index("<details")

    send(visitor, refused, SAVE | {"options.decimal": "point"}, files)
    assert case.document["system"]["thermal_units"]["gas"]["max_mw"] == 1500


def test_daily_energy_becomes_weekly_power_once_its_gap_is_filled(visitor, case):  # noqa: F811
    files = daily("Forbruk (GWh)", ["2,4"] * 7 + ["4,8"] * 6 + [""] + ["1,2"] * 14)
    read = send(visitor, f"{case.url}/series/load?name=demand", files=files)
    assert "lacks 1 value" in text_of(read)
    assert "Fill gaps with" in text_of(read)

    read = send(visitor, read, {"options.fill": "previous"}, files)
    assert "GWh, converted to MW" in text_of(read)
    assert case.info.stamp == "1.1"
    send(visitor, read, SAVE, files)
    assert case.document["scenario_set"]["series"]["demand"] == pytest.approx([100, 200, 50, 50])


def test_a_history_takes_the_place_of_the_scenarios(visitor, case):  # noqa: F811
    weeks = [date(2020, 1, 6) + timedelta(weeks=number) for number in range(160)]
    files = daily(
        "Inflow (l/s);Other",
        [f"{1000 * (number % 9)};1" if number != 20 else ";1" for number in range(160)],
        weeks,
    )
    read = send(visitor, f"{case.url}/series/load", {"use": "resampled"}, files)
    assert [value for name, value in fields_of(read.text).items() if name.startswith("target")] == [
        "inflow",
        "",
    ]

    send(visitor, read, SAVE, files)
    (source,) = case.document["scenario_set"]["uncertainty"]["sources"]
    assert source["history"]["series"] == {
        "inflow": pytest.approx([n % 9 if n != 20 else None for n in range(160)])
    }
