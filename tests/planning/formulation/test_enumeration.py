"""The MILP, and the dispatch of each commitment, against trying every one."""

from itertools import count, islice

import numpy as np
import pytest

from tests.support.dispatching import Problem
from tests.support.enumeration import Enumeration
from tests.support.random_units import STRUCTURES, random_unit_case

MOST_COMMITMENTS = 70


def small_cases(structure, units, steps, features=()):
    for seed in count():
        problem = Problem(
            random_unit_case(seed, structure, units, steps, extras=False, quadratics=False, features=features)
        )
        enumeration = Enumeration(problem.case)
        if 4 <= enumeration.count <= MOST_COMMITMENTS:
            yield problem, enumeration


@pytest.mark.parametrize(("units", "steps"), [(1, 5), (2, 3)])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_optimum_is_that_of_the_best_commitment(structure, units, steps):
    for problem, enumeration in islice(small_cases(structure, units, steps), 6):
        commitments = list(enumeration.commitments())
        costs = [enumeration.cost(on) for on in commitments]
        assert problem.whole().cost == pytest.approx(min(costs))
        for number in np.linspace(0, len(costs) - 1, 4, dtype=int):
            assert problem.dispatch(commitments[number]).cost == pytest.approx(costs[number])


@pytest.mark.parametrize(
    ("features", "steps"), [(["levels"], 3), (["start_limits"], 5), (["levels", "start_limits"], 4)], ids=str
)
@pytest.mark.parametrize("structure", STRUCTURES)
def test_so_it_is_with_levels_and_limits_on_starts(structure, features, steps):
    for problem, enumeration in islice(small_cases(structure, 1, steps, features), 3):
        commitments = np.array(list(enumeration.commitments()))
        costs = np.array([enumeration.cost(each) for each in commitments])
        assert problem.whole().cost == pytest.approx(costs.min())
        for on in commitments[[costs.argmin(), -1]] > 0:
            alike = ((commitments > 0) == on).all(axis=(1, 2, 3))
            assert problem.dispatch(on).cost == pytest.approx(costs[alike].min())
