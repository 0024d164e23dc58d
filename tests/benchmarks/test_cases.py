import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from app.formats.case import read_case
from app.model.graph import ScenarioGraph
from benchmarks.cases import build


def command(data, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "benchmarks.cases", *arguments],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "HEADRACE_REFERENCE_DATA": str(data)},
        capture_output=True,
        text=True,
    )


def test_the_long_case_draws_82_years_a_month_at_the_published_discount(reference_data):
    graph = ScenarioGraph.of(build("brazil-120", reference_data).scenario_set)
    assert [stage.outcomes for stage in graph.stages] == [1] + [82] * 119
    assert "1983" not in graph.stages[1].labels
    assert graph.timeline.discount[[1, 119]] == pytest.approx([0.9906, 0.9906**119], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "inflows"),
    [("brazil-3", [6632.5141, 3310.83, 3531.16]), ("brazil-3-risk", [7386.860854, 7409.65, 3310.83])],
)
def test_each_case_has_its_own_first_inflow_and_months_of_history(reference_data, name, inflows):
    assert (
        ScenarioGraph.of(build(name, reference_data).scenario_set).series["inflow-south"][0].tolist()
        == inflows
    )


def test_the_command_writes_the_case(reference_data, tmp_path):
    assert command(reference_data.resolve(), "brazil-3-risk", tmp_path / "case.json").returncode == 0
    assert read_case(tmp_path / "case.json") == build("brazil-3-risk", reference_data)


def test_without_the_data_the_command_names_the_setting(tmp_path):
    done = command(tmp_path, "brazil-3", tmp_path / "case.json")
    assert done.returncode == 2
    assert "HEADRACE_REFERENCE_DATA" in done.stderr


def test_the_two_stage_case_adds_real_forecast_errors_to_the_wind(reference_data):
    def column(name):
        with (reference_data / "rts-gmlc-series" / name).open() as file:
            return [float(row["317_WIND_1"]) for row in csv.DictReader(file)]

    case = build("rts-two-stage", reference_data)
    paths, name = case.scenario_set.uncertainty.paths, case.system.renewables["317_WIND_1"].max_mw
    assert len({path.name for path in paths}) == 50
    assert {(path.probability, len(path.series)) for path in paths} == {(None, 4)}
    assert [commitment.late_start for _, _, commitment in case.system.committed_units()] == [False] * 73
    forecast, actual = column("DAY_AHEAD_wind.csv"), column("REAL_TIME_wind.csv")
    for path in paths:
        first = 24 * (int(path.name.split()[-1]) - 1)
        errors = [sum(actual[12 * h : 12 * h + 12]) / 12 - forecast[h] for h in range(first, first + 48)]
        expected = np.clip(np.add(case.scenario_set.series[name], errors), 0, 799.1)
        assert path.series[name] == pytest.approx(expected, abs=0.0051)
