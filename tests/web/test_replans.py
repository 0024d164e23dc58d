"""The pages of replans."""

from datetime import UTC, datetime, timedelta

import pytest

from app.model.checks import parse_case
from app.services.replans.chore import tend
from tests.support.browsing import text_of
from tests.support.jobs import create_case, work_on
from tests.support.pages import fault_beside, fields_of, send

FORECAST = {"terms.forecasts.0.key": "load", "terms.forecasts.0.value.max_age_hours": "12"}


@pytest.fixture
def start():
    return datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + timedelta(hours=3)


@pytest.fixture
def new(backend, start):
    """The address of the form for a new replan."""
    lake = {"zone": "town", "max_mwh": 9000, "max_output_mw": 50}
    gas = {"zone": "town", "max_mw": 200, "cost_per_mwh": 60}
    system = {"zones": {"town": {"demand_mw": "load"}}, "thermal_units": {"<i>gas</i>": gas}}
    scenario_set = {
        "horizon": {"start": start.isoformat(), "steps": [{"count": 2, "hours": 24}]},
        "initial_state": {"energy_reservoirs": {"lake": {"storage_mwh": 0}}},
        "series": {"load": [100, 100]},
    }
    case = {
        "format_version": 1,
        "system": system | {"energy_reservoirs": {"lake": lake}},
        "scenario_set": scenario_set,
    }
    return f"/replans/new?case={create_case(backend.database, 'Day ahead', parse_case(case)).id}"


@pytest.fixture
def run(visitor, backend, attempts):
    def to_its_end(url):
        visitor.submit(f"{url}/runs")
        tend(backend.database, backend.settings)
        latest = visitor.get(f"/v1{url}/runs").json()["items"][0]
        if latest["job_id"]:
            work_on(attempts, latest["job_id"])
            tend(backend.database, backend.settings)
        return visitor.get(f"/v1{url}/runs").json()["items"][0]

    return to_its_end


def test_a_replan_fails_without_its_forecast_and_then_tells_what_changed(visitor, new, run, start):
    url = send(visitor, new, FORECAST).url.path
    failed = run(url)
    assert "The last run failed The forecast of load: has never been pushed" in text_of(visitor.get(url))
    assert "Last run failed" in text_of(visitor.get("/replans"))
    assert "The forecast of load: has never been pushed" in text_of(visitor.get(f"{url}/runs/{failed['id']}"))

    for mwh, cost in ((1200, 48 * 100 * 60), (1800, 48 * 150 * 60)):
        rows = (f"{start + timedelta(hours=12 * step):%Y-%m-%d %H:%M},{mwh}" for step in range(6))
        files = {"file": ("load.csv", "\n".join(["time,Forbruk (MWh)", *rows]).encode())}
        assert "Took the forecast of load" in text_of(
            send(visitor, f"{url}/forecast", {"then": "save"}, files)
        )
        assert run(url)["objective"] == pytest.approx(cost)
    page = text_of(visitor.get(url))
    assert "All is well" in page
    assert "Cost 432,000 The plan's exact cost. The gap is 0 %." in page
    assert text_of(visitor.get("/jobs?text=day ahead")).count("Day ahead Replan") == 2
    assert "Thermal unit <i>gas</i>, Output (MW) 100 150 +50" in page

    measured = {
        "state.energy_reservoirs.0.key": "lake",
        "state.energy_reservoirs.0.value.storage_mwh": "1000",
    }
    assert "Took 1 measurement" in text_of(
        send(visitor, f"{url}/measurement", measured | {"time": f"{start:%Y-%m-%dT%H:%M}"})
    )
    last = run(url)
    assert f'<a href="{url}">Day ahead</a>' in visitor.get(f"/jobs/{last['job_id']}").text
    assert last["objective"] == pytest.approx((48 * 150 - 1000) * 60)
    assert "Energy reservoir lake A measurement" in text_of(visitor.get(f"{url}/runs/{last['id']}"))


def test_a_schedule_is_refused_beside_its_field_then_edited_paused_and_deleted(visitor, new):
    refused = send(visitor, new, {"every": "cron", "cron": "often", "terms.repeats": "year"})
    assert "Must be minute, hour" in text_of(refused)
    assert "less than a year" in fault_beside(refused, "terms.repeats")

    url = send(
        visitor, refused, {"every": "week", "weekday": "3", "at": "22:30", "terms.repeats": "day"}
    ).url.path
    assert visitor.get(f"/v1{url}").json()["document"]["cron"] == "30 22 * * 3"
    assert "Nothing was changed" in text_of(send(visitor, f"{url}/edit"))
    stale = visitor.get(f"{url}/edit")
    assert "Every day at 22:30" in text_of(send(visitor, f"{url}/edit", {"every": "day"}))
    assert send(visitor, stale, {"terms.name": "Mine"}).status_code == 409

    assert "None while it is paused" in text_of(visitor.submit(f"{url}/pause"))
    assert "paused" not in text_of(visitor.submit(f"{url}/resume"))
    assert "There are no replans yet" in text_of(visitor.submit(f"{url}/delete"))


def test_the_gap_is_in_per_cent_as_when_a_case_is_run(visitor, new):
    assert "from 0 to 100" in fault_beside(
        send(visitor, new, {"terms.options.gap": "101"}), "terms.options.gap"
    )
    url = send(visitor, new, {"terms.options.gap": "0,07", "terms.options.time_limit_seconds": "90"}).url.path
    assert visitor.get(f"/v1{url}").json()["document"]["options"] == {"time_limit_seconds": 90, "gap": 0.0007}
    assert fields_of(visitor.get(f"{url}/edit").text)["terms.options.gap"] == "0.07"
