import numpy as np
import pytest

from app.planning.numerics.elastic import elastic
from app.planning.numerics.solvers import solve
from tests.support.programs import INF, planted, program

SHORT = program([5, 7], [1, 0], [3, 4], [[1, 1]], [10], [10])
OVER = program([5, 7], [6, 7], [9, 9], [[1, 1]], [10], [10])


@pytest.mark.parametrize(
    ("lp", "weights", "cost", "misses"),
    [
        (SHORT, ([2], [INF, INF], [INF, INF]), 6, [[-3], [0, 0], [0, 0]]),
        (OVER, ([2], [INF, INF], [1, 1]), 6, [[3], [0, 0], [0, 0]]),
        (SHORT, ([9], [1, 1], [5, 4]), 12, [[0], [0, 0], [0, 3]]),
        (OVER, ([INF], [1, 2], [INF, INF]), 3, [[0], [3, 0], [0, 0]]),
        (program([1], [5], [3]), ([], [1], [2]), 2, [[], [2], [0]]),
        (program([1], [0], [3], [[1]], [5], [3]), ([1], [INF], [INF]), 2, [[-2], [0], [0]]),
    ],
)
def test_the_cheapest_rule_gives_way(lp, weights, cost, misses):
    relaxed = elastic(lp, *(np.array(each, float) for each in weights))
    found = solve(relaxed.program)
    assert found.objective == cost
    assert [each.tolist() for each in relaxed.misses(found.x)] == misses


def test_hard_rules_stay_hard():
    hard = np.full(2, INF)
    assert solve(elastic(SHORT, hard[:1], np.ones(2), hard).program).status == "infeasible"


def test_a_feasible_program_misses_nothing_and_keeps_its_place():
    lp, _ = planted(0)
    relaxed = elastic(lp, np.ones(20), np.ones(40), np.ones(40))
    assert (relaxed.program.matrix[:20, :40] != lp.matrix).nnz == 0
    assert np.concatenate(relaxed.misses(solve(relaxed.program).x)) == pytest.approx(0, abs=1e-9)


def test_the_duals_give_a_feasibility_cut():
    hard = np.full(2, INF)
    found = solve(elastic(SHORT, np.ones(1), hard, hard).program)
    assert 10 - found.objective / found.duals[0] == 7
