import pytest

from app.examples import example_document
from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.planning.size import Size
from tests.support.solving import report


def test_quebec_4_has_500_scenarios_by_default():
    assert Size.of(parse_case(example_document("quebec-4"))).scenarios == 500


def test_in_quebec_4_uncertainty_matters():
    options = {"group_size": 5, "value_of_information": True, "threads": 1}
    found = report(example_document("quebec-4", 20), "progressive-hedging", **options)
    result, rows = found.result, found.tables["operation"].to_pylist()
    assert result.gap <= 1e-4
    assert result.value_of_information.perfect_information > 1e-3 * abs(result.objective)
    spill = [row for row in rows if (row["name"], row["quantity"]) == ("plant-1", "spill_m3s")]
    storage = [row["min"] for row in rows if (row["name"], row["quantity"]) == ("reservoir-1", "storage_hm3")]
    assert max(row["max"] for row in spill) > 100
    assert max(row["min"] for row in spill) < 1e-3
    assert min(storage) == pytest.approx(952, abs=0.01)


def test_quebec_21_has_the_size_of_the_thesis_case():
    case = parse_case(example_document("quebec-21"))
    graph, system = ScenarioGraph.of(case.scenario_set), case.system
    assert (len(system.reservoirs), len(system.hydro_plants), len(system.zones)) == (21, 25, 5)
    assert (graph.timeline.steps, graph.timeline.slots, graph.tree_widths()[-1]) == (92, 3 * 92, 64)
    assert sum(graph.tree_widths()) == pytest.approx(1635, rel=0.02)
    initial = case.scenario_set.initial_state.reservoirs.values()
    assert sum(each.storage for each in initial) == pytest.approx(118_685, abs=0.1)
