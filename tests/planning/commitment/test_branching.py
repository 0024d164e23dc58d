"""The bound of cuts and branching against the MILP, and its pieces against their definitions."""

from itertools import product

import numpy as np
import pytest

from app.model.options.lagrangian import LagrangianOptions
from app.planning.commitment.branching.covers import most_violated
from app.planning.commitment.branching.master import Master
from app.planning.commitment.branching.phases import IDLE, PHASES, Phases
from app.planning.commitment.branching.tree import Tree
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.record import Record
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError
from app.planning.context import Observer, RunContext
from tests.support.decomposed import random_prices, taken_apart
from tests.support.dispatching import one_unit_case
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import solved


def bounds_of(document, nodes):
    """That of prices alone, then that after each node. No plan is known, so none can cap them."""
    _, parts = taken_apart(document)
    scale, record = Scale.of(parts), Record(RunContext(LagrangianOptions(), Observer()), gap=0)
    root = Relaxation.of(parts, scale, first_prices(parts, scale, None), 1, map)
    root.settle(lambda: 1e-6, 30, lambda: None)
    record.raise_bound(root.bundle.value)
    tree, bounds = Tree(Master(root, record)), [record.bound]
    try:
        while tree.open and len(bounds) <= nodes:
            tree.plunge() if len(bounds) == 2 else tree.branch()
            bounds.append(record.bound)
    except NoDualError:
        return [*bounds, record.bound], False
    return bounds, not tree.open


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", [0, 3])
def test_no_bound_passes_the_milp_optimum(seed, structure):
    document = random_unit_case(seed, structure, 4, 5, seed % 2, late_starts=False, quadratics=False)
    optimum = solved(document, "extensive", gap=0).objective
    bounds, is_searched = bounds_of(document, 10)
    assert bounds[-1] <= optimum + 1e-7 * abs(optimum)
    if is_searched and structure != "tree" and not seed % 2:  # forks and contracts are relaxed
        assert bounds[-1] == pytest.approx(optimum, rel=1e-6)


def test_a_cut_makes_a_peak_pay_for_a_whole_start():
    """Prices start the 60 % of the unit that 60 MW need, and so leave out 40 % of the start's cost."""
    alone = {"zones": {"grid": {"demand_mw": "load"}}, "markets": {}}
    document = one_unit_case([0, 60], {"start_cost": 1000}, system=alone)
    (by_prices, with_cuts), _ = bounds_of(document, 1)
    assert (by_prices, with_cuts) == (pytest.approx(600 + 600, rel=1e-3), pytest.approx(600 + 1000))


@pytest.mark.parametrize("seed", range(20))
def test_a_cover_cuts_off_the_blend_and_no_choice_of_phases(seed):
    rng, units = np.random.default_rng(seed), np.arange(4)
    offer = rng.integers(20, 100, (4, PHASES)) * (np.arange(PHASES) != IDLE) / 1.7
    share = np.eye(PHASES)[rng.integers(1, PHASES, 4)]
    share[0] *= rng.uniform(0.1, 0.9)
    share[0, IDLE] = 1 - share[0].sum()
    need = (share * offer).sum()
    cover = most_violated(offer, share, need)
    assert (cover.worth * share).sum() < cover.least - 0.01
    choices = np.array(list(product(range(PHASES), repeat=4)))
    bought = np.maximum(need - offer[units, choices].sum(axis=1), 0)
    assert (cover.worth[units, choices].sum(axis=1) + cover.per_mw * bought >= cover.least - 1e-9).all()


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(3))
def test_a_unit_is_charged_for_the_phases_that_it_passes_through(seed, structure):
    _, parts = taken_apart(random_unit_case(seed, structure, 4, 12, False, late_starts=False))
    rng, units, points = np.random.default_rng(seed), np.arange(parts.units), len(parts.points)
    phases, prices, answers = (
        Phases.of(parts.fleet, parts.points),
        random_prices(parts, rng),
        parts.blank_answers(),
    )
    cost = rng.normal(0, 300, phases.room.shape) * (np.arange(PHASES) != IDLE)
    bias, start_bias = phases.biases(cost)
    parts.programs().solve(units, prices, parts.statuses, bias, answers, start_bias=start_bias)
    phase = phases.of_schedules(units, answers.vector[:, -points:] > 0.5)
    charged = np.take_along_axis(cost, phase[..., np.newaxis], axis=2).sum(axis=(1, 2))
    earned = (answers.vector[:, :-points] * prices[parts.blank_blocks(1)[0].rows]).sum(axis=1)
    assert answers.value == pytest.approx(answers.cost - earned + charged, abs=1e-6)
