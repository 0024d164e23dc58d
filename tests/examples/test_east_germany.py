import numpy as np
import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from tests.support.solving import solved


def test_it_has_the_size_of_the_papers_system():
    case = parse_case(example_document("east-germany"))
    units, plants = [unit for _, unit, _ in case.system.committed_units()], case.system.storage_units.values()
    hydro = sum(plant.max_discharge_mw for plant in plants)
    assert (len(units), len(plants), hydro) == (25, 6, 1700)
    assert hydro + sum(unit.max_mw for unit in units) == 13150
    assert max(case.scenario_set.series["load"]) == 8620
    assert all(plant.final_target.exact for plant in plants)
    assert ScenarioGraph.of(case.scenario_set).tree_widths() == [1, 2, 5, 10, 25, 50, 100]


@pytest.mark.parametrize("scenarios", [7, 100])
def test_equally_likely_loads_spread_ever_wider_around_the_forecast(scenarios):
    scenario_set = example_document("east-germany", scenarios, seed=3)["scenario_set"]
    paths = {None: (1, [])}
    for node in scenario_set["uncertainty"]["nodes"]:
        probability, load = paths[node.get("parent")]
        paths[node["name"]] = probability * node["probability"], load + node["series"]["load"]
    odds, loads = zip(*(path for path in paths.values() if len(path[1]) == 168), strict=True)
    assert odds == pytest.approx([1 / scenarios] * scenarios)
    errors = np.array(loads) / scenario_set["series"]["load"] - 1
    assert abs(errors.mean(axis=0)).max() < 2e-5
    monday, *_, thursday, _, _, sunday = errors.std(axis=0).reshape(7, 24).mean(axis=1)
    assert monday < 1e-12
    assert thursday < sunday < 0.06


def test_the_seed_draws_other_loads_and_one_scenario_is_the_forecast():
    assert example_document("east-germany", 5, 1) != example_document("east-germany", 5, 2)
    assert "uncertainty" not in example_document("east-germany", 1)["scenario_set"]


def test_a_third_of_the_units_start_or_stop_during_the_week():
    result = solved(example_document("east-germany", 1), "lagrangian", gap=0.005)
    switching = [len(set(unit["on"])) > 1 for unit in result.schedule["thermal_units"].values()]
    assert sum(switching) >= 25 / 3
    assert not result.shortfalls
