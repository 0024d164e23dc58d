import pytest

from app.examples import example_document
from app.model.checks import parse_case
from tests.support.solving import solved


@pytest.fixture(scope="module")
def case():
    return parse_case(example_document("france-day"))


def test_it_has_the_shape_of_the_reports_case(case):
    system, scenario_set = case.system, case.scenario_set
    assert len(list(system.committed_units())) == len(system.thermal_units) == 106
    assert len({name.partition(".")[0] for name in system.reservoirs}) == 41 < len(system.reservoirs)
    assert system.pumps
    assert all(river.travel_hours > 0 for river in system.waterways.values())
    assert [(run.count, run.hours) for run in scenario_set.horizon.steps] == [(96, 0.5)]
    assert scenario_set.uncertainty.shape == "graph"
    assert example_document("france-day", seed=1)["system"] != example_document("france-day")["system"]


def test_the_gap_is_proven_units_switch_and_the_forecast_alone_costs_more(case):
    result, naive = solved(case, threads=1), solved(case, threads=1, attitude="forecast").robustness
    assert (result.termination, result.notes) == ("gap", [])
    assert result.gap <= 0.005
    assert sum(len(set(unit["on"])) > 1 for unit in result.schedule["thermal_units"].values()) >= 106 / 5
    assert naive.production_cost + naive.worst_penalty >= 1.02 * result.objective
    assert result.robustness.coverage.covered_share >= 0.9
    assert result.robustness.coverage.held_out_days == 50
