"""The MILP, and the dispatch of each commitment, against trying every one."""

from itertools import count, islice

import numpy as np
import pytest

from tests.support.dispatching import Problem
from tests.support.enumeration import Enumeration
from tests.support.random_units import STRUCTURES, random_unit_case

MOST_COMMITMENTS = 70


def small_cases(structure, units, steps):
    for seed in count():
        problem = Problem(random_unit_case(seed, structure, units, steps, extras=False, quadratics=False))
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
