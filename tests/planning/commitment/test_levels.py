"""The programs of units with fixed levels or a limit on starts, against brute force and the MILP."""

import numpy as np
import pytest

from app.planning.commitment.unit.arrays import FREE, OFF, ON, is_on, level_in
from tests.support.decomposed import answers_at, random_prices, taken_apart
from tests.support.enumeration import Enumeration
from tests.support.random_features import UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case


class AgainstPrices(Enumeration):
    """One unit that sells its output and its reserve, with no demand to meet."""

    def __init__(self, case, layout, prices):
        super().__init__(case)
        self.layout, self.prices = layout, prices

    def add_balances(self, lp, run, step):
        (name,), points = self.system.thermal_units, self.layout.points
        point = points.of_path[self.runs.index(run), step]
        if self.runs.index(run) == list(points.of_path[:, step]).index(point):
            for (kind, _), first in self.layout.first.items():
                if kind == "zones" or point < points.reserved:
                    sold = name, "output" if kind == "zones" else "reserve", run.known(step)
                    lp.pay(sold, -self.prices[first + point])


@pytest.mark.parametrize(
    ("structure", "features", "steps", "seeds"),
    [
        ("deterministic", UNIT_FEATURES, 5, 12),
        ("deterministic", ["levels"], 4, 12),
        ("deterministic", ["start_limits"], 6, 12),
        ("tree", UNIT_FEATURES, 3, 8),
        ("tree", ["start_limits"], 3, 6),
        ("two_stage", UNIT_FEATURES, 3, 5),
    ],
    ids=str,
)
def test_a_unit_equals_brute_force(structure, features, steps, seeds):
    """Without levels, ramps are relaxed across a branch point, so they are left out there."""
    ramps, tried = structure != "tree" or "levels" in features, 0
    for seed in range(seeds):
        case, parts = taken_apart(
            random_unit_case(
                seed,
                structure,
                1,
                steps,
                False,
                ramps=ramps,
                late_starts=False,
                quadratics=False,
                features=features,
            )
        )
        prices = random_prices(parts, np.random.default_rng(seed))
        every = AgainstPrices(case, parts.layout, prices)
        if every.count <= 100:
            best = min(map(every.cost, every.commitments()), default=np.inf)
            assert answers_at(parts, prices).value[0] == pytest.approx(best, abs=1e-5), seed
            tried += 1
    assert tried >= seeds / 2


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(5))
def test_an_answer_keeps_its_value_when_held_to_its_own_levels(seed, structure):
    _, parts = taken_apart(random_unit_case(seed, structure, 3, 12, False, features=UNIT_FEATURES))
    rng = np.random.default_rng(seed)
    prices, units = random_prices(parts, rng), np.flatnonzero(parts.levels.counts)
    answers = answers_at(parts, prices)
    chosen = parts.programs().statuses_in(answers, np.arange(parts.units))
    assert ((level_in(chosen) > 0) == is_on(chosen))[units].all()
    assert ((parts.statuses == FREE) | (parts.statuses == np.where(is_on(chosen), ON, OFF))).all()
    held = answers_at(parts, prices, chosen)
    assert held.value == pytest.approx(answers.value, abs=1e-6)
    elsewhere = answers_at(parts, random_prices(parts, rng), chosen)
    assert elsewhere.cost[units] == pytest.approx(answers.cost[units], abs=1e-6)
    assert (elsewhere.vector[units] == answers.vector[units]).all()
