from itertools import product

import numpy as np
import pytest

from app.examples import example_document
from app.planning.context import Observer
from tests.support import textbook
from tests.support.merit_cases import merit_case
from tests.support.solving import report, solved


def test_each_scenario_costs_what_it_would_if_it_were_certain():
    case = textbook.problem_1()
    certain = []
    for inflows in product((0, 50, 100), repeat=3):
        scenario_set = case["scenario_set"] | {"uncertainty": None}
        scenario_set["series"] = scenario_set["series"] | {"inflow": list(inflows)}
        certain.append(solved(case | {"scenario_set": scenario_set}, "extensive").objective)
    found = report(case, "wait-and-see")
    assert found.tables["costs"]["total"].to_pylist() == pytest.approx(certain)
    assert found.result.objective == pytest.approx(np.mean(certain))
    assert (found.result.objective_kind, found.result.gap) == ("relaxation", None)
    assert found.result.objective_interval is None


def test_a_sample_has_an_interval_and_says_what_its_bound_covers():
    result = solved(textbook.problem_7(True), "wait-and-see", max_scenarios=60)
    assert result.audit.scenarios == 60
    assert result.objective_interval.low < result.objective < result.objective_interval.high
    assert any("60 scenarios solved" in note for note in result.notes)


@pytest.mark.parametrize("solver", ["piqp", "ortools"])
def test_every_back_end_gives_the_same_bound(solver):
    bound = solved(textbook.problem_3(), "wait-and-see").lower_bound
    assert solved(textbook.problem_3(), "wait-and-see", solver=solver).lower_bound == pytest.approx(bound)


def test_a_cancelled_run_returns_the_scenarios_it_solved():
    seen = []
    observer = Observer(seen.append, lambda: any(progress.phase == "solving" for progress in seen))
    result = solved(textbook.problem_7(True), "wait-and-see", observer, threads=1)
    assert result.termination == "cancelled"
    assert 25 <= result.audit.scenarios < 1000


@pytest.mark.parametrize("seed", range(8))
def test_the_dynamic_program_gives_each_scenario_the_cost_of_its_linear_program(seed):
    document = merit_case(seed, kind=("fan", "tree", "independent", "markov")[seed % 4])
    program, linear = (report(document, "wait-and-see", solver=solver) for solver in ("auto", "highs"))
    assert program.result.statistics["dynamic_programs"] == program.result.audit.scenarios
    assert linear.result.statistics["dynamic_programs"] == 0
    assert program.result.lower_bound == pytest.approx(linear.result.lower_bound)
    assert program.tables["costs"]["total"].to_pylist() == pytest.approx(
        linear.tables["costs"]["total"].to_pylist()
    )


def test_a_recipe_is_solved_on_the_paths_that_a_policy_is_simulated_on(monkeypatch):
    monkeypatch.setattr("app.planning.methods.wait_and_see.batches._PATHS_PER_FORMULATION", 7)
    document = example_document("france-year", scenarios=20)
    foresight, policy = (
        report(document, name).tables["costs"] for name in ("wait-and-see", "stabilized-dual")
    )
    assert len(foresight) == 20
    assert foresight["fingerprint"].to_pylist() == policy["fingerprint"].to_pylist()
    assert (np.array(foresight["total"]) <= np.array(policy["total"]) * (1 + 1e-9)).all()


def test_a_run_cancelled_between_two_batches_keeps_the_first(monkeypatch):
    monkeypatch.setattr("app.planning.methods.wait_and_see.batches._PATHS_PER_FORMULATION", 7)
    seen = []
    observer = Observer(seen.append, lambda: any(progress.phase == "solving" for progress in seen))
    result = solved(example_document("france-year", scenarios=20), "wait-and-see", observer)
    assert (result.termination, result.audit.scenarios) == ("cancelled", 7)
