import itertools
import json

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from app.model.checks import parse_case, parse_scenario_set
from app.model.faults import InvalidInputError
from app.model.graph import ScenarioGraph
from app.model.result import PlanningError
from app.planning.size import Size
from app.planning.uncertainty.generate import generate
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.process import Process
from tests.support.recipes import fitted, history, outages, paths, recipe_set, river
from tests.support.solving import solved

METHODS = ("backward", "forward")
INFLOW = fitted(history(x=river(360)), noise="log_normal")


def generated(*sources, **arguments):
    return generate(parse_scenario_set(recipe_set(*sources, **arguments)))


def scenarios(scenario_set, name="x"):
    graph = ScenarioGraph.of(scenario_set)
    outcomes, chances = all_paths(graph)
    stage = graph.timeline.stage_of_step[graph.timeline.step_of_slot]
    return graph.series[name][outcomes[:, stage], np.arange(graph.timeline.slots)], chances


def random_fan(seed, count=14, steps=5):
    random = np.random.default_rng(seed)
    return random.normal(size=(count, steps)).cumsum(axis=1), random.dirichlet(np.full(count, 3))


def from_fan(rows, chances, **recipe):
    return generated(paths(rows, chances), steps=rows.shape[1], step={"hours": 1}, paths=len(rows), **recipe)


def transport_distance(rows, chances, others, other_chances):
    """By a linear program, as a share of the distance to the mean."""
    sums = np.vstack(
        [np.kron(np.eye(len(rows)), np.ones(len(others))), np.kron(np.ones(len(rows)), np.eye(len(others)))]
    )
    moved = linprog(cdist(rows, others, "sqeuclidean").ravel(), A_eq=sums, b_eq=[*chances, *other_chances])
    return np.sqrt(moved.fun / (chances @ (rows - chances @ rows) ** 2).sum())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", METHODS)
def test_a_reduction_takes_the_best_step_each_time_and_reports_the_transport_distance(method, seed):
    rows, chances = random_fan(seed)
    count, squares = 1 + seed, cdist(rows, rows, "sqeuclidean")
    kept = set() if method == "forward" else set(range(len(rows)))
    while len(kept) != count:
        steps = [kept ^ {path} for path in range(len(rows)) if (path in kept) == (method == "backward")]
        kept = min(steps, key=lambda each: chances @ squares[:, list(each)].min(axis=1))
    reduced, generation = from_fan(rows, chances, reduction={"scenarios": count, "method": method})
    assert [path.name for path in reduced.uncertainty.paths] == [f"path {path}" for path in sorted(kept)]
    assert generation.parts[0].distance == pytest.approx(
        transport_distance(rows, chances, *scenarios(reduced))
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_reduction_is_near_the_best_of_all(method):
    for seed in range(10):
        rows, chances = random_fan(seed, count=10)
        squares, spread = cdist(rows, rows, "sqeuclidean"), (chances @ (rows - chances @ rows) ** 2).sum()
        best = min(chances @ squares[:, kept].min(axis=1) for kept in itertools.combinations(range(10), 4))
        found = from_fan(rows, chances, reduction={"scenarios": 4, "method": method})[1].parts[0].distance
        assert 1 - 1e-9 <= found / np.sqrt(best / spread) < 1.25


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", METHODS)
def test_the_distance_of_a_tree_bounds_the_transport_distance(method, seed):
    rows, chances = random_fan(seed, count=30)
    tree, generation = from_fan(rows, chances, tree={"scenarios": 10, "method": method, "density": 0.5})
    assert ScenarioGraph.of(tree).tree_widths() == [2, 4, 6, 8, 10]
    assert (generation.scenarios, generation.nodes) == (10, 30)
    values, odds = scenarios(tree)
    assert transport_distance(rows, chances, values, odds) <= generation.parts[0].distance + 1e-9 < 0.8
    assert generation.kept["x"].mean == pytest.approx((odds @ values).mean())
    assert generation.kept["x"].deviation == pytest.approx(
        (odds @ (values - odds @ values) ** 2).mean() ** 0.5
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_fan_that_is_a_tree_becomes_it_with_nothing_lost(method):
    rows = np.array([[0, a, a + b] for a in (-10, 10) for b in (-1, 1)] * 2, dtype=float)
    tree, generation = from_fan(rows, None, tree={"scenarios": 6, "method": method, "density": 1})
    assert ScenarioGraph.of(tree).tree_widths() == [1, 2, 4]
    assert generation.parts[0].distance == 0
    assert generation.notes == ["Paths coincide, which leaves 4 of 6 scenarios."]


@pytest.mark.parametrize("method", METHODS)
def test_a_tree_branches_only_where_asked_and_keeps_the_mean_of_a_log_normal_series(method):
    arguments = {"steps": 6, "paths": 200, "known_steps": 1, "own": {"x": 77.0}}
    shape = {"scenarios": 16, "method": method, "density": 0.5, "branch_at_stages": [2, 4]}
    tree, _ = generated(INFLOW, tree=shape, **arguments)
    assert ScenarioGraph.of(tree).tree_widths() == [1, 1, 8, 8, 16, 16]
    (values, odds), (drawn, _) = scenarios(tree), scenarios(generated(INFLOW, **arguments)[0])
    assert (values[:, 0] == 77).all()
    assert odds @ values == pytest.approx(drawn.mean(axis=0))


def test_a_fan_is_the_paths_of_the_process():
    recipe = parse_scenario_set(recipe_set(INFLOW, paths=5, seed=3))
    assert np.array_equal(scenarios(generate(recipe)[0])[0], Process.of(recipe).sample(0, 5, 3)["x"])


def test_subtrees_are_stored_once():
    shape = {"tree": {"scenarios": 20}, "memory_loss_after_steps": [2, 4, 6, 8, 10]}
    subtrees, generation = generated(INFLOW, paths=60, **shape)
    assert ScenarioGraph.of(subtrees).tree_widths()[-1] == generation.scenarios == 20**6
    assert sum(len(each.nodes) for each in subtrees.uncertainty.subtrees) == generation.nodes == 6 * (13 + 20)


def case_with(**recipe):
    demand = {"kind": "gaussian", "series": "demand", "covariance": (100 * np.eye(4)).tolist()}
    own = {"x": 90.0, "demand": [[260, 200]] * 4}
    month = {"calendar": "month", "block_shares": [0.3, 0.7]}
    scenario_set = recipe_set(
        INFLOW, demand, outages(), steps=4, step=month, own=own, known_steps=1, **recipe
    )
    scenario_set["initial_state"]["energy_reservoirs"] = {"lake": {"storage_mwh": 5e4}}
    system = {
        "zones": {"z": {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": 500}]}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 120, "cost_per_mwh": 40, "availability": "share"}},
        "energy_reservoirs": {"lake": {"zone": "z", "max_mwh": 1e5, "max_output_mw": 250, "inflow_mw": "x"}},
    }
    return {"format_version": 1, "system": system, "scenario_set": scenario_set}


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"reduction": {"scenarios": 4}},
        {"tree": {"scenarios": 5, "method": "forward"}},
        {"tree": {"scenarios": 3}, "horizon": {"steps_per_stage": [2, 2]}},
        {"tree": {"scenarios": 3}, "memory_loss_after_steps": [2]},
        {"memory_loss_after_steps": [1, 3]},
    ],
)
def test_the_generated_set_is_a_valid_document_with_the_same_result(shape):
    document = case_with(paths=8, **shape)
    case = parse_case(document)
    scenario_set, generation = generate(case.scenario_set)
    written = document | {"scenario_set": json.loads(scenario_set.model_dump_json(exclude_defaults=True))}
    assert Size.of(parse_case(written)) == Size.of(case)
    from_recipe = solved(document, "extensive", threads=1)
    assert from_recipe.objective == solved(written, "extensive", threads=1).objective
    assert from_recipe.generation == generation


def test_generation_can_be_stopped_while_it_reduces():
    calls = itertools.count()
    with pytest.raises(PlanningError, match="stopped"):
        generate(parse_scenario_set(recipe_set(INFLOW, tree={"scenarios": 5})), lambda: next(calls) > 50)
    assert next(calls) == 52


def test_a_fan_too_large_to_hold_is_refused_only_when_it_is_asked_for():
    recipe = parse_scenario_set(recipe_set(INFLOW, paths=1_000_000))
    assert Process.of(recipe).sample(999_999, 1)["x"].shape == (1, 12)
    with pytest.raises(InvalidInputError, match="uncertainty: is too large: it has 12,000,000 nodes"):
        generate(recipe)
