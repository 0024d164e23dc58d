"""Replans under a clock that the test moves, with the worker's part done in this process."""

import json
from datetime import UTC, datetime

import pytest
from sqlalchemy import select

from app.services.attempts import Attempts
from app.services.jobs import read_case
from app.services.replans import chore, ending, latest, preparing, pushes, replans
from app.services.results import read_result
from app.store.models.integration import DeliveryRow
from tests.support.jobs import work_on
from tests.support.servers import settings_with


def at(text):
    return datetime.fromisoformat(text).astimezone(UTC)


def pond(start="2030-01-01T00:00:00Z", steps=({"count": 3, "hours": 24},), **scenario_set):
    """Its turbine always runs flat out, so it falls by 4 MW less its inflow."""
    lake = {"zone": "town", "max_mwh": 100_000, "inflow_mw": "inflow", "max_output_mw": 4, "max_spill_mw": 0}
    return {
        "format_version": 1,
        "system": {
            "zones": {"town": {"demand_mw": 10}},
            "thermal_units": {"gas": {"zone": "town", "max_mw": 20, "cost_per_mwh": 50}},
            "energy_reservoirs": {"lake": lake},
        },
        "scenario_set": {
            "horizon": {"start": start, "steps": list(steps)},
            "initial_state": {"energy_reservoirs": {"lake": {"storage_mwh": 5000}}},
            "series": {"inflow": 1},
            **scenario_set,
        },
    }


def definition(case=None, **terms):
    basic = {"name": "Pond", "cron": "0 22 * * *", "time_zone": "UTC", "roll_by": "day"}
    return {**basic, "case": case or pond(), **terms}


class Site:
    def __init__(self, database):
        self.database, self.settings, self.now = database, settings_with(), at("2029-12-31T12:00Z")
        self.attempts = Attempts(database, self.settings)

    def write(self, write):
        with self.database.write() as session:
            return write(session)

    def create(self, document):
        return self.write(replans.check_replan(self.settings, document)).id

    def push(self, replan_id, document):
        check = pushes.check_measurement if "state" in document else pushes.check_forecast
        return self.write(check(replan_id, document))

    def tend(self, moment=None):
        self.now = at(moment) if isinstance(moment, str) else moment or self.now
        chore.tend(self.database, self.settings)

    def runs(self, replan_id):
        """Oldest first."""
        return replans.list_runs(self.database, replan_id, None, 2000).items[::-1]

    def night(self, replan_id, moment=None):
        """Sees what is due to its end."""
        self.tend(moment)
        for run in self.runs(replan_id):
            if run.status == "running":
                work_on(self.attempts, str(run.job_id))
        self.tend()
        return self.runs(replan_id)[-1]

    def plan(self, run):
        assert run.status == "succeeded", run.error
        return [json.loads(read(self.database, run.job_id)) for read in (read_case, read_result)]

    def latest(self, replan_id):
        return latest.read_latest(self.database, replan_id)

    def events(self):
        with self.database.read() as session:
            return [
                json.loads(body)
                for body in session.scalars(select(DeliveryRow.body).order_by(DeliveryRow.serial))
            ]


@pytest.fixture
def site(database, monkeypatch, caplog):
    made = Site(database)
    for module in (chore, ending, latest, preparing, pushes, replans):
        monkeypatch.setattr(module, "now", lambda session: made.now)
    yield made
    assert not [record for record in caplog.get_records("call") if record.exc_info]
