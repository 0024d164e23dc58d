import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import pytest

from app.model.faults import InvalidInputError
from app.services import jobs, retention
from app.services.errors import ConflictError
from app.services.replans import replans
from app.services.replans.schedule import due_times
from app.services.webhooks.receivers import check_webhook
from benchmarks import valley
from tests.support.jobs import backdate, stored_rows, work_on
from tests.support.replans import at, definition, pond
from tests.support.servers import settings_with

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def listen(site):
    events = ["replan.succeeded", "replan.failed", "replan.overdue"]
    hook = {"url": "http://127.0.0.1:9/never-sent", "events": events}
    site.write(check_webhook(settings_with(webhook_hosts="127.0.0.1:9"), hook))


def lake(mwh, time):
    return {"time": time, "state": {"energy_reservoirs": {"lake": {"storage_mwh": mwh}}}}


def first_level(site, run):
    return site.plan(run)[0]["scenario_set"]["initial_state"]["energy_reservoirs"]["lake"]["storage_mwh"]


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        ("30 2 * * *", "03-30T00:00", ["03-30T01:30", "03-31T01:00", "04-01T00:30"]),
        ("0 2,3 * * *", "03-31T00:00", ["03-31T01:00", "04-01T00:00"]),
        ("30 2 * * *", "10-26T00:00", ["10-26T00:30", "10-27T00:30", "10-28T01:30"]),
        ("30 2 * * *", "10-27T01:10", ["10-28T01:30"]),
        ("30 * * * *", "10-27T00:00", ["10-27T00:30", "10-27T01:30", "10-27T02:30"]),
    ],
)
def test_due_times_on_the_nights_when_clocks_change(cron, after, expected):
    found = islice(due_times(cron, "Europe/Oslo", at(f"2030-{after}Z")), len(expected))
    assert list(found) == [at(f"2030-{each}Z") for each in expected]


@pytest.mark.parametrize("day", ["2030-03-30", "2030-10-26"])
def test_schedulers_at_once_give_each_due_time_one_run_and_one_job(site, day):
    site.now = at(f"{day}T00:00Z")
    listen(site)
    case = pond(f"{day}T12:00:00Z")
    replan_id = site.create(definition(case, cron="30 2 * * *", time_zone="Europe/Oslo"))
    for later in (1, 2):
        site.push(replan_id, lake(5000, (at(f"{day}T12:00Z") + timedelta(days=later)).isoformat()))
    together = threading.Barrier(3)

    def tend(_):
        together.wait()
        site.tend()

    with ThreadPoolExecutor(3) as pool:
        for minutes in (100, *range(24 * 60, 24 * 60 + 180, 30), 50 * 60):
            site.now = at(f"{day}T00:00Z") + timedelta(minutes=minutes)
            list(pool.map(tend, range(3)))
            for run in site.runs(replan_id):
                if run.status == "running":
                    jobs.cancel(site.database, run.job_id)
            list(pool.map(tend, range(3)))
    runs = site.runs(replan_id)
    days = [run.due_at.astimezone(ZoneInfo("Europe/Oslo")).date() for run in runs]
    assert [(each - days[0]).days for each in days] == [0, 1, 2]
    assert [run.error.kind for run in runs] == ["cancelled"] * 3
    assert stored_rows(site.database)["jobs"] == 3
    assert [event["data"]["id"] for event in site.events()] == [str(run.id) for run in runs]


def test_missed_and_overlapping_runs_pausing_and_alarms(site):
    listen(site)
    replan_id = site.create(definition(pond(steps=[{"count": 9, "hours": 24}]), overdue_after_hours=30))
    first = site.night(replan_id, "2029-12-31T22:00Z")
    assert site.latest(replan_id).alarms == []

    site.now = at("2030-01-03T22:30Z")  # nothing has been running for three nights
    assert [(alarm.kind, alarm.run_id) for alarm in site.latest(replan_id).alarms] == [("overdue", None)]
    site.tend()
    site.tend("2030-01-04T22:00Z")  # and now the job hangs
    site.tend("2030-01-05T04:15Z")
    statuses = ["succeeded", "skipped", "skipped", "running", "waiting"]
    assert [run.status for run in site.runs(replan_id)] == statuses
    latest = site.latest(replan_id)
    assert (latest.plan.id, latest.age_hours, latest.alarms[0].kind) == (first.id, 102.25, "overdue")
    with pytest.raises(ConflictError, match="already waiting"):
        site.write(replans.run_now(replan_id))
    run = site.night(replan_id, "2030-01-05T22:00Z")
    assert [each.status for each in site.runs(replan_id)[3:]] == ["failed", "skipped", "succeeded"]
    assert first_level(site, run) == pytest.approx(5000 - 5 * 72)
    told = [event["type"].removeprefix("replan.") for event in site.events()]
    assert told == ["succeeded", "overdue", "failed", "succeeded"]

    replans.set_paused(site.database, replan_id, True)
    site.tend("2030-01-20T23:00Z")
    assert [alarm.kind for alarm in site.latest(replan_id).alarms] == ["expired"]
    assert replans.set_paused(site.database, replan_id, False).next_due_at == at("2030-01-21T22:00Z")
    assert len(site.runs(replan_id)) == 6
    [fault] = site.night(replan_id, "2030-01-21T22:00Z").error.faults
    assert fault.path == "state.energy_reservoirs.lake"
    assert "no plan covers 2030-01-15T00:00:00Z to 2030-01-22T00:00:00Z" in fault.message


def test_a_measurement_keeps_its_difference_from_the_plan_until_it_is_stale(site):
    replan_id = site.create(definition(measurements={"energy_reservoirs": {"max_age_hours": 40}}))
    assert site.night(replan_id, "2029-12-31T22:00Z").state[0].source == "case"
    site.push(replan_id, lake(4000, "2030-01-01T06:00Z"))
    site.push(replan_id, lake(4100, "2030-01-01T20:00Z"))
    site.push(replan_id, lake(9, "2030-01-01T01:00Z"))
    run = site.night(replan_id, "2030-01-01T22:00Z")
    assert (run.state[0].source, first_level(site, run)) == ("measurement", pytest.approx(4100 - 4 * 3))
    [change] = run.changes.largest
    assert change.path == "energy_reservoirs.lake.storage_mwh"
    assert change.largest_difference == pytest.approx(4088 - (5000 - 72))

    site.write(replans.run_now(replan_id))
    assert first_level(site, site.night(replan_id)) == pytest.approx(4088)
    site.push(replan_id, lake(4200, "2030-01-01T23:00Z"))  # too late for that night, so it takes two plans
    assert first_level(site, site.night(replan_id, "2030-01-02T22:00Z")) == pytest.approx(4200 - 25 * 3)
    failed = site.night(replan_id, "2030-01-03T22:00Z")
    assert "lake: is stale: it was last measured at 2030-01-01T23:00:00Z, 47.0 hours" in failed.error.message
    assert stored_rows(site.database)["replan_readings"] == 1

    with pytest.raises(InvalidInputError, match="the next is 2030-01-05T00:00:00Z"):
        site.write(replans.run_now(replan_id, at("2030-01-04T01:00Z")))
    with pytest.raises(InvalidInputError, match="before that of the latest good plan"):
        site.write(replans.run_now(replan_id, at("2030-01-02T00:00Z")))
    site.now = at("2030-01-04T07:00Z")  # the day has begun, and its failed run is made again
    site.push(replan_id, lake(3000, "2030-01-04T00:00Z"))
    site.write(replans.run_now(replan_id, failed.start))
    assert first_level(site, site.night(replan_id)) == 3000
    assert site.latest(replan_id).alarms == []

    site.push(replan_id, lake(200_000, "2030-01-04T21:00Z"))
    [fault] = site.night(replan_id, "2030-01-04T22:00Z").error.faults
    assert fault.path == "case.scenario_set.initial_state.energy_reservoirs.lake.storage_mwh"


@on_sqlite
def test_retention_leaves_the_plans_that_are_still_needed(site):
    replan_id = site.create(definition())
    runs = [site.night(replan_id, at("2029-12-31T22:00Z") + timedelta(days=night)) for night in range(4)]
    for run in runs:
        backdate(site.database, run.job_id, "finished_at", hours=100)
    retention.tend(site.database, settings_with(retention_days=1))
    assert stored_rows(site.database)["jobs"] == 3
    assert first_level(site, site.night(replan_id, "2030-01-04T22:00Z")) == pytest.approx(5000 - 4 * 72)


@on_sqlite
@pytest.mark.parametrize(("first", "hours"), [((3, 28), 167), ((10, 24), 169)])
def test_the_nights_stitched_together_pass_the_audit(site, first, hours):
    start = datetime(2030, *first, 6, tzinfo=ZoneInfo(valley.ZONE))
    site.now = start.replace(hour=0)
    replan_id = site.create(valley.replan(start, method="extensive", options={"gap": 0.05, "threads": 1}))
    for night in range(6):
        site.now = at((start + timedelta(days=night)).replace(hour=1).isoformat())
        if night != 2:
            site.push(replan_id, valley.forecast(site.now))
        run, latest = site.night(replan_id, site.now + timedelta(hours=3)), site.latest(replan_id)
        assert [alarm.kind for alarm in latest.alarms] == ["failed"] * (night == 2)
        if night == 2:
            said = [(fault.path, fault.message.partition(":")[0]) for fault in run.error.faults]
            assert said == [("forecasts.load", "is stale"), ("forecasts.inflow", "is too short")]
            assert latest.plan.id == site.runs(replan_id)[1].id
    good = [run for run in site.runs(replan_id) if run.status == "succeeded"]
    assert {use.source for run in good[1:] for use in run.state} == {"previous_plan"}
    plans = list(map(site.plan, good))
    audit, stitched = valley.stitched_audit(plans)
    assert (audit.violations, audit.passed, stitched) == ([], True, hours)
    assert not valley.stitched_audit([*plans[:3], plans[4]])[0].passed


def weekly_case():
    """Water is short, so it has a value. Each week's inflow is half of the last, plus 1."""
    season = {"intercept": [1], "lags": [[0.5]], "covariance": [[0.01]]}
    source = {"kind": "autoregressive", "noise": "log_normal"}
    source["parameters"] = {"series": ["inflow"], "period": "week", "seasons": [season]}
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 900}}, "recent_values": {"inflow": [3]}}
    recipe = {"kind": "recipe", "sources": [source], "known_steps": 1, "paths": 20}
    return pond(steps=[{"count": 6, "calendar": "week"}], initial_state=state, uncertainty=recipe)


@on_sqlite
def test_the_day_ahead_waits_for_the_mid_term_and_takes_its_water_values(site):
    options = {"max_iterations": 8, "threads": 1}
    fresh = {"inflow": {"max_age_hours": 400}}
    terms = definition(weekly_case(), cron="0 22 * * 1", roll_by="step", method="sddp", forecasts=fresh)
    weekly = site.create(terms | {"options": options})
    chained = {"final_values_from": {"replan_id": str(weekly), "max_age_hours": 200}}
    daily = site.create(definition(pond(steps=[{"count": 10, "hours": 24}]), **chained))
    site.push(weekly, {"start": "2030-01-01T00:00Z", "calendar": "week", "series": {"inflow": [2.5, 2]}})
    site.tend("2029-12-31T22:00Z")
    assert site.runs(daily)[0].status == "waiting"
    source, run = site.night(weekly), site.night(daily)
    assert (run.final_values.run_id, run.final_values.policy_id) == (source.id, source.job_id)
    cuts = [cut for cost in site.plan(run)[0]["scenario_set"]["future_costs"] for cut in cost["cuts"]]
    assert max(cut["energy_reservoirs"]["lake"] for cut in cuts) > 0

    site.write(replans.run_now(weekly))
    again = site.night(weekly)
    assert again.warm_start_job_id == source.job_id
    assert any("saved cuts, which all hold" in note for note in site.plan(again)[1]["notes"])
    second = site.night(weekly, "2030-01-07T22:00Z")
    assert second.warm_start_job_id is None
    assert "no cuts that hold for this horizon" in second.notes[0]
    rolled = site.plan(second)[0]["scenario_set"]
    assert (rolled["initial_state"]["recent_values"], rolled["series"]["inflow"][0]) == (
        {"inflow": [3, 2.5]},
        2,
    )
    assert first_level(site, second) == pytest.approx(site.plan(again)[1]["storage"]["lake"]["mean"][0])

    assert site.night(daily).status == "succeeded"
    assert "is too short" in site.night(weekly, "2030-01-14T22:00Z").error.message
    assert site.night(daily).notes == ["The water values are from an earlier run, as the newest failed."]
    assert "final_values_from: is stale" in site.night(daily, "2030-01-16T22:00Z").error.message

    with pytest.raises(ConflictError, match="takes its final values"):
        replans.delete(site.database, weekly, None)
    circle = terms | {"final_values_from": {"replan_id": str(daily), "max_age_hours": 1}}
    with pytest.raises(InvalidInputError, match="leads back to this replan"):
        replans.revise(site.database, site.settings, weekly, None, circle)
    with pytest.raises(InvalidInputError, match="must value water"):
        replans.revise(site.database, site.settings, weekly, None, definition())
    with pytest.raises(InvalidInputError, match="leaves no water values"):
        site.create(circle)


@on_sqlite
def test_a_two_stage_case_takes_pushed_paths_and_carries_their_mean(site):
    paths = [{"probability": chance, "series": {"inflow": [1, 1, 1]}} for chance in (0.25, 0.75)]
    case = pond(series={}, uncertainty={"kind": "two_stage", "paths": paths})
    case["system"]["thermal_units"]["gas"]["commitment"] = {"start_cost": 1}
    case["scenario_set"]["initial_state"]["thermal_units"] = {"gas": {"on": False, "hours": 2}}
    replan_id = site.create(definition(case, forecasts={"inflow": {"max_age_hours": 48}}))
    site.push(replan_id, {"start": "2030-01-01T00:00Z", "step_hours": 96, "paths": {"inflow": [[0], [8]]}})
    site.night(replan_id, "2029-12-31T22:00Z")
    run = site.night(replan_id, "2030-01-01T22:00Z")
    assert first_level(site, run) == pytest.approx(5000 + 24 * (0.75 * 8 - 4))
    assert "mean of its scenarios" in run.state[0].notes[0]
    unit = site.plan(run)[0]["scenario_set"]["initial_state"]["thermal_units"]["gas"]
    assert unit == {"on": True, "hours": 24, "output_mw": pytest.approx(6), "starts_today": 0}


@on_sqlite
@pytest.mark.parametrize("method", ["lagrangian", "robust"])
def test_a_run_starts_from_any_prices_that_the_last_one_left(site, method):
    case = pond()
    case["system"]["thermal_units"]["gas"]["commitment"] = {"start_cost": 1}
    case["scenario_set"]["initial_state"]["thermal_units"] = {"gas": {"on": False, "hours": 2}}
    if method == "robust":
        penalty = {"shortage": [{"cost_per_mwh": 500}], "surplus": [{"cost_per_mwh": 500}]}
        case["system"]["zones"]["town"]["imbalance_penalty"] = penalty
        band = {"low_mw": -1, "high_mw": 1}
        case["scenario_set"]["uncertainty"] = {"kind": "demand_set", "zone": "town", "band": band}
    replan_id = site.create(definition(case, method=method, options={"threads": 1}))
    first, second = (site.night(replan_id, due) for due in ("2029-12-31T22:00Z", "2030-01-01T22:00Z"))
    assert first_level(site, second) == pytest.approx(5000 - 72)
    if method == "robust":  # so small a case is solved whole, and leaves no prices
        assert second.warm_start_job_id is None
        return
    assert (first.warm_start_job_id, second.warm_start_job_id) == (None, first.job_id)
    prices = site.plan(first)[1]["dual_prices"]["zones"]["town"]
    assert site.plan(second)[1]["options"]["start_prices"]["zones"]["town"][:2] == pytest.approx(prices[1:])


class Killed(BaseException):
    pass


@pytest.mark.parametrize("commits", [False, True])
def test_a_scheduler_that_dies_at_each_of_its_writes_leaves_one_run_job_and_event(site, monkeypatch, commits):
    """It keeps nothing but in the database, so any death is one just before or just after a commit."""
    listen(site)
    replan_id, write, deaths = site.create(definition()), site.database.write, []

    @contextmanager
    def dying():
        deaths.append(site.now)
        with write() as session:
            yield session
            if not commits and len(deaths) % 2:
                raise Killed
        raise Killed

    def tend_until_it_lives(moment=None):
        with monkeypatch.context() as patch:
            patch.setattr(site.database, "write", dying)
            for _ in range(20):
                with suppress(Killed):
                    return site.tend(moment)
        pytest.fail("it never got through")

    tend_until_it_lives("2029-12-31T22:00Z")
    (run,) = site.runs(replan_id)
    work_on(site.attempts, str(run.job_id))
    tend_until_it_lives()
    assert len(deaths) == (3 if commits else 6)
    assert [each.status for each in site.runs(replan_id)] == ["succeeded"]
    assert stored_rows(site.database)["jobs"] == 1
    assert [event["type"] for event in site.events()] == ["replan.succeeded"]
