"""The compiled simplex against HiGHS, on random stages with random cuts and states."""

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.options.sddp import SddpOptions
from app.planning.methods.sddp import deciding
from app.planning.methods.sddp.fallback import NodeSolver
from app.planning.methods.sddp.outlook import Outlook
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.simplex import workspace
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE
from app.planning.methods.sddp.tours import tour_of
from app.planning.uncertainty.paths import sample_paths
from benchmarks.cascade_case import Cascade
from tests.support.random_cases import random_case
from tests.support.solving import solved

PATHS, CUTS = 12, 40


def random_cuts(rng, nodes, width):
    cuts = rng.normal(size=(nodes, CUTS, 2 + width))
    cuts[..., 0], cuts[..., 1] = 300 * cuts[..., 0], -1
    return deciding.in_use(cuts)


@pytest.mark.parametrize("seed", range(600, 642))
def test_compiled_solves_equal_those_of_highs(seed, monkeypatch):
    if seed >= 630:  # the inverse stays in factors, as a large stage's does
        monkeypatch.setattr(workspace, "MOST_DENSE_ROWS", -workspace.SPARE_CUT_ROWS)
        monkeypatch.setattr(workspace, "_layout", workspace._layout.__wrapped__)
    rng, lags = np.random.default_rng(seed), seed % 4
    case = parse_case(random_case(seed, ("independent", "markov")[seed % 2], hard=seed % 3 == 0))
    problem = Problem.untrained(Outlook.of(case, SddpOptions()), SddpOptions())
    split, staircase, graph = problem.split, problem.split.staircase, problem.outlook.graph
    decider = deciding.Decider(
        split, problem.stages._replace(lags=problem.stages.lags + lags), problem.members
    )
    walk = decider.blank_walk(sample_paths(graph, PATHS, rng))
    low, high = np.maximum(staircase.lower.extremes()[0], 0), np.minimum(staircase.upper.extremes()[1], 500)
    given_up = []
    monkeypatch.setattr(deciding, "NodeSolver", lambda *given: given_up.append(1) or NodeSolver(*given))
    for stage in range(staircase.stages):
        incoming = split.state_columns(stage - 1) if stage else []
        cuts = random_cuts(rng, graph.stages[stage].nodes, split.states[stage + 1] + lags)
        asked = decider.questions(walk, stage, graph.stages[stage].node[walk.paths[:, stage]])
        asked.state[:] = rng.uniform(low[incoming], high[incoming], asked.state.shape)
        asked.lag[:] = rng.uniform(0, 200, asked.lag.shape)
        walk.stuck[:], given_up[:] = False, []
        decider.decide(walk, stage, cuts, asked, np.arange(PATHS))
        assert len(given_up) == walk.stuck.sum()
        for row in range(PATHS):
            outcome, node, state, fed, lag = (array[row] for array in asked)
            solver = NodeSolver(split, cuts, stage, node, lags)
            expected = solver.solve(outcome, state, fed, lag)
            assert expected.feasible != walk.stuck[row]
            if not expected.feasible:
                continue
            assert walk.cost[row, stage] == pytest.approx(expected.value, rel=1e-8, abs=1e-4)

            # The columns parted from the merged variables are feasible and cost that much.
            program, x = solver.solver.program, walk.x[row, staircase.columns_of(stage)]
            rows = len(solver.rows)
            activity = program.matrix[:rows, :-1] @ x
            assert (program.row_lower[:rows] - 1e-6 <= activity).all()
            assert (activity <= program.row_upper[:rows] + 1e-6).all()
            assert program.cost[:-1] @ x + walk.future[row, stage] == pytest.approx(expected.value, abs=1e-3)
            heights = cuts.known[node] @ np.concatenate([[1, 0], x[solver.outgoing], lag])
            assert walk.future[row, stage] == pytest.approx(FUTURE_PRICE * heights.max(), abs=1e-3)

            # The duals are a subgradient: the cut they give holds at another state.
            slopes = -(solver.link.T @ walk.duals[row, staircase.rows_of(stage)])
            other = rng.uniform(low[incoming], high[incoming])
            if (there := solver.solve(outcome, other, fed, lag)).feasible:
                assert there.value >= expected.value + slopes @ (other - state) - 1e-3


@pytest.mark.parametrize("head_effect", [False, True])
def test_thirty_reservoirs_reach_the_extensive_optimum_without_highs(head_effect):
    case = Cascade(head_effect=head_effect, stages=3, outcomes=3).case()
    result, optimum = solved(case, "sddp"), solved(case, "extensive").objective
    assert result.lower_bound == pytest.approx(optimum, rel=2e-6)
    assert result.objective == pytest.approx(optimum, rel=2e-6)
    assert result.statistics["highs_solves"] == 0


def test_large_stages_give_the_same_numbers_on_any_threads():
    case = Cascade(head_effect=True, stages=8, outcomes=5).case()
    one, three = (
        solved(case, "sddp", max_iterations=8, simulation_paths=10, threads=count) for count in (1, 3)
    )
    assert (one.lower_bound, one.objective) == (three.lower_bound, three.objective)


def test_a_tour_follows_the_outcomes_round_a_circle_and_finishes_each_node():
    angles = np.random.default_rng(0).permutation(300) * 2 * np.pi / 300
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    node = (np.arange(300) >= 256).astype(int)
    tour = tour_of(circle, node)
    assert sorted(tour) == list(range(300))
    assert node[tour].tolist() == node.tolist()
    assert np.linalg.norm(np.diff(circle[tour[:256]], axis=0), axis=1).sum() < 2 * np.pi
