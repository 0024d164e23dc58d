"""The compiled simplex against HiGHS, on random stages with random cuts and states."""

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.planning.formulation.formulate import formulate
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simplex.arrays import Bases
from app.planning.methods.sddp.simulation import blank_walk
from app.planning.uncertainty.paths import sample_paths
from tests.support.random_cases import random_case

PATHS = 12


def with_random_cuts(seed, rng):
    case = parse_case(random_case(seed, ("independent", "markov")[seed % 2], hard=seed % 3 == 0))
    formulation = formulate(case, ScenarioGraph.of(case.scenario_set), stage_by_stage=True)
    policy = Policy.untrained(formulation, SddpOptions(cut_selection="none"))
    pool, entered = policy.pool, policy.lattice.first_node[-2]
    for _ in range(40):
        pool.reserve(1)
        cuts = pool.cuts.known[:entered, pool.count]
        cuts[:] = rng.normal(size=cuts.shape)
        cuts[:, 0], cuts[:, 1] = 300 * cuts[:, 0], -1
        pool.accept([np.zeros_like(pool.visits.state[:, 0])])
    return policy


@pytest.mark.parametrize("seed", range(600, 630))
def test_compiled_solves_equal_those_of_highs(seed):
    rng = np.random.default_rng(seed)
    policy = with_random_cuts(seed, rng)
    split, staircase = policy.split, policy.split.staircase
    walk = blank_walk(policy, sample_paths(policy.formulation.graph, PATHS, rng))
    bases, tableau = Bases.empty(policy.stages, policy.lattice.first_node[-1]), policy.tableau()
    arrays = policy.lattice, policy.stages, policy.members, policy.pool.cuts, bases, tableau, walk
    low, high = np.maximum(staircase.lower.extremes()[0], 0), np.minimum(staircase.upper.extremes()[1], 500)
    given_up = 0
    for stage in range(staircase.stages):
        incoming = split.state_columns(stage - 1) if stage else []
        for row, outcome in enumerate(walk.paths[:, stage]):
            state = walk.state[row, stage, : len(incoming)]
            state[:] = rng.uniform(low[incoming], high[incoming])
            solver = policy.node_solver(stage, policy.node(stage, outcome))
            expected = solver.solve(outcome, state)
            if not sweeps.simulate_stage(*arrays, stage, staircase.first_row[stage], np.array([row])):
                given_up += expected.feasible
                continue
            assert expected.feasible
            assert walk.cost[row, stage] == pytest.approx(expected.value, rel=1e-8, abs=1e-4)

            # The columns parted from the merged variables are feasible and cost that much.
            program, x = solver.solver.program, walk.x[row, staircase.columns_of(stage)]
            rows = len(solver.rows)
            activity = program.matrix[:rows, :-1] @ x
            assert (program.row_lower[:rows] - 1e-6 <= activity).all()
            assert (activity <= program.row_upper[:rows] + 1e-6).all()
            assert program.cost[:-1] @ x + walk.future[row, stage] == pytest.approx(expected.value, abs=1e-3)

            # The duals are a subgradient: the cut they give holds at another state.
            slopes = -(solver.link.T @ walk.duals[row, staircase.rows_of(stage)])
            other = rng.uniform(low[incoming], high[incoming])
            if (there := solver.solve(outcome, other)).feasible:
                assert there.value >= expected.value + slopes @ (other - state) - 1e-3
    assert given_up == 0
