import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.planning.size import Size
from tests.support.solving import report


def test_it_has_the_size_of_the_published_study():
    case = parse_case(example_document("quebec-8"))
    assert Size.of(case).scenarios == 100 * 100
    assert sum(lake.max for lake in case.system.reservoirs.values()) == 42_144
    assert sum(plant.max_mw for plant in case.system.hydro_plants.values()) == 8_328
    assert 168 * sum(case.scenario_set.series["load"]) == pytest.approx(69.5e6)


def test_uncertainty_matters():
    found = report(example_document("quebec-8", 5), "l-shaped", value_of_information=True)
    result, spills = found.result, found.tables["costs"]["spill_hm3"].to_pylist()
    assert result.gap <= 1e-3
    assert result.value_of_information.perfect_information > 10 * 1e-3 * abs(result.objective)
    assert min(spills) < 1 < 100 < max(spills)
    lowest = min(min(result.storage[name].p05) for name in ("reservoir-1", "reservoir-6"))
    assert lowest < 1
