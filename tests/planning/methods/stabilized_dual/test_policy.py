import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.rules.bellman import Worth
from app.model.timeline import Timeline
from app.planning.methods.stabilized_dual.bellman import bellman_values
from app.planning.methods.stabilized_dual.control import MeritOrderController
from app.planning.methods.stabilized_dual.problem import Problem
from app.planning.policies.paths import Paths
from tests.support.merit_cases import merit_case
from tests.support.solving import case_of, report, solved


def followed(rule, case, graph):
    paths = np.zeros((1, graph.timeline.stages), dtype=np.int64)
    return next(MeritOrderController(rule, case).follow(graph, paths, np.ones(1)))


@pytest.mark.parametrize("seed", range(10))
def test_the_first_values_are_what_each_store_can_earn_at_the_prices(seed):
    case = parse_case(merit_case(seed, stores=2))
    problem = Problem.of(case, Paths.of(case), 0.0)
    prices = np.random.default_rng(seed).uniform(-5, 150, len(problem.dual.rows.target))
    rule = bellman_values(problem.dual, prices, problem.safe_levels)
    total = sum(future.at(case.scenario_set.initial_state) for future in rule.future_costs(case, 0, {}))
    assert total == pytest.approx(problem.dual.value(prices))


@pytest.mark.parametrize("seed", range(15))
def test_a_step_is_dispatched_as_its_linear_program_would_be(seed):
    document = merit_case(seed, stores=3)
    found = report(document, "stabilized-dual")
    rule, scenario_set = found.policy.rule, document["scenario_set"]
    scenario_set["horizon"] |= {"steps": scenario_set["horizon"]["steps"][:1], "steps_per_stage": [1]}
    scenario_set["series"] = {name: values[:1] for name, values in scenario_set["series"].items()}
    scenario_set["future_costs"] = [each.model_dump() for each in rule.future_costs(found.policy.case, 1, {})]
    for kind in ("reservoirs", "energy_reservoirs", "peak_contracts"):
        for store in document["system"][kind].values():
            store |= {"final_target": None, "final_value": None}
    case = parse_case(document)
    plan = followed(rule, case, ScenarioGraph.of(case.scenario_set))
    assert plan.cost[0] == pytest.approx(solved(case, "extensive").objective, rel=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_changing_the_future_of_a_path_never_changes_an_earlier_decision(seed):
    case = parse_case(merit_case(seed, stores=3))
    rule, timeline = report(case, "stabilized-dual").policy.rule, Timeline.of(case.scenario_set.horizon)
    known = timeline.steps // 2
    graph = ScenarioGraph.of(case.scenario_set)
    factor = np.where(timeline.step_of_slot < known, 1.0, 0.93)
    changed = {name: values * factor for name, values in graph.series.items()}
    plan = followed(rule, case, graph)
    other = followed(rule, case, ScenarioGraph.of_paths(case.scenario_set, changed, ["changed"]))
    assert other.cost != plan.cost
    for key, values in plan.decisions.items():
        end = known if key.quantity.startswith("storage") else timeline.first_slot[known]
        assert other.decisions[key][0, :end] == pytest.approx(values[0, :end], abs=1e-9)


def peak_days(stock_mwh, all_or_nothing):
    """A call saves 60, 100, 30 and 110 for each of its 4 MWh."""
    system = {
        "zones": {"z": {"demand_mw": 10}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 20, "cost_per_mwh": "price"}},
        "peak_contracts": {"days": {"zone": "z", "max_mw": 4, "all_or_nothing": all_or_nothing}},
    }
    state = {"peak_contracts": {"days": {"storage_mwh": stock_mwh}}}
    return case_of(system, 4, state=state, series={"price": [60, 100, 30, 110]})


@pytest.mark.parametrize(
    ("stock_mwh", "all_or_nothing", "output_mw"),
    [(7, False, [0, 3, 0, 4]), (7, True, [0, 0, 0, 4]), (11, True, [0, 4, 0, 4]), (3, True, [0, 0, 0, 0])],
)
def test_a_contract_is_called_on_the_dearest_days(stock_mwh, all_or_nothing, output_mw):
    result = solved(peak_days(stock_mwh, all_or_nothing), "stabilized-dual")
    assert result.schedule["peak_contracts"]["days"]["output_mw"] == pytest.approx(output_mw)


def test_a_policy_survives_json_and_says_where_it_does_not_fit():
    policy = report(peak_days(7, False), "stabilized-dual").policy
    assert Policy.model_validate_json(policy.model_dump_json(by_alias=True)) == policy
    assert not list(policy.rule.faults(policy.case, policy.case))
    faults = policy.rule.faults(policy.case, parse_case(merit_case(0, stores=0)))
    assert [(fault.path, fault.message) for fault in faults] == [
        ("rule.peak_contracts.days", "is not in the system")
    ]


@pytest.mark.parametrize(
    ("levels", "values", "words"),
    [([0, 1], [2, 1], "one more"), ([0, 2, 1], [2, 1], "must rise"), ([0, 1, 2], [1, 2], "must not rise")],
)
def test_imported_values_must_be_concave(levels, values, words):
    with pytest.raises(ValueError, match=words):
        Worth(levels=levels, values=values, at_first_level=0)
