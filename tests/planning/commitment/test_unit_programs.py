"""A block's program against the MILP, and against every commitment in turn, at random prices."""

from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from app.planning.commitment.storage import solve_stores
from app.planning.commitment.unit.arrays import FREE
from tests.support.decomposed import answers_at, random_prices, taken_apart
from tests.support.priced_unit import best_against_prices
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import case_of, solved


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(12))
def test_each_unit_equals_brute_force(seed, structure):
    """On a tree the ramps are left out, since across a branch point the program relaxes them."""
    steps = {"deterministic": 6, "tree": 3, "two_stage": 4}[structure]
    ramps = structure != "tree"
    document = random_unit_case(
        seed, structure, 2, steps, False, ramps=ramps, late_starts=False, quadratics=False
    )
    case, parts = taken_apart(document)
    prices = random_prices(parts, np.random.default_rng(seed))
    answers = answers_at(parts, prices)
    for unit, (name, _, _) in enumerate(case.system.committed_units()):
        assert answers.value[unit] == pytest.approx(
            best_against_prices(case, name, parts.layout, prices), abs=1e-5
        )


@pytest.mark.parametrize("seed", range(8))
def test_ramps_across_branch_points_are_only_relaxed(seed):
    case, parts = taken_apart(random_unit_case(seed, "tree", 2, 3, False, quadratics=False))
    prices = random_prices(parts, np.random.default_rng(seed))
    answers = answers_at(parts, prices)
    for unit, (name, _, _) in enumerate(case.system.committed_units()):
        assert answers.value[unit] <= best_against_prices(case, name, parts.layout, prices) + 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_long_spells_share_their_tails_without_error(seed):
    """The free program reuses one spell's costs for another; held to one commitment, it cannot."""
    _, parts = taken_apart(random_unit_case(seed, "deterministic", 3, 10, False))
    prices = random_prices(parts, np.random.default_rng(seed))
    values = []
    for pattern in product((0, 1), repeat=10):
        statuses = np.tile(np.array(pattern, dtype=np.int8), (parts.units, 1))
        allowed = ((parts.statuses == FREE) | (parts.statuses == statuses)).all(axis=1)
        values.append(np.where(allowed, answers_at(parts, prices, statuses).value, np.inf))
    assert answers_at(parts, prices).value == pytest.approx(np.min(values, axis=0), abs=1e-6)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_is_a_cut_at_other_prices(seed, structure):
    _, parts = taken_apart(random_unit_case(seed, structure, 3, 8, False))
    rng = np.random.default_rng(seed)
    prices, rows = random_prices(parts, rng), parts.blank_blocks(2)[0].rows
    answers = answers_at(parts, prices)
    for other in (prices + 1e-3 * (random_prices(parts, rng) - prices), random_prices(parts, rng)):
        cut = answers.cost - (answers.vector[:, : rows.shape[1]] * other[rows]).sum(axis=1)
        assert (answers_at(parts, other).value <= cut + 1e-6).all()


@pytest.mark.parametrize("seed", range(20))
def test_storage_on_a_tree_equals_its_linear_program(seed):
    rng = np.random.default_rng(seed)
    nodes, parents = [], [None]
    for stage in range(4):
        level = [{"parent": parent} for parent in parents for _ in range(rng.integers(1, 3))]
        parents = [f"{stage} {number}" for number in range(len(level))]
        for node, name in zip(level, parents, strict=True):
            series = {"price": rng.uniform(-30, 90, 2).tolist(), "room": rng.uniform(25, 40, 2).tolist()}
            nodes.append(node | {"name": name, "series": series})
    store = {
        "zone": "grid",
        "max_mwh": "room",
        "min_mwh": 2,
        "max_charge_mw": rng.uniform(4, 12),
        "max_discharge_mw": 8,
    }
    store |= {
        "cycle_efficiency": 0.8,
        "cost_per_mwh": 1,
        "final_target": {"level_mwh": 20, "exact": seed % 2 == 0},
    }
    tiers = [{"price_per_mwh": "price", "max_mw": 99}]
    system = {"zones": {"grid": {}}, "storage_units": {"store": store}}
    system["markets"] = {"spot": {"zone": "grid", "buy": tiers, "sell": tiers}}
    state = {"storage_units": {"store": {"storage_mwh": 10}}}
    horizon = {"steps_per_stage": [2] * 4, "discount_rate_per_year": 9}
    document = case_of(system, 8, 1.5, state, horizon=horizon, uncertainty={"kind": "tree", "nodes": nodes})

    with_unit = deepcopy(document)
    with_unit["system"]["thermal_units"] = {"idle": {"zone": "grid", "max_mw": 1, "commitment": {}}}
    with_unit["scenario_set"]["initial_state"]["thermal_units"] = {"idle": {"on": False, "hours": 1}}
    _, parts = taken_apart(with_unit)
    prices = parts.points.values("price") * parts.layout.weight
    cost, output = np.empty(1), np.empty((1, len(prices)))
    assert solve_stores(parts.stores, parts.points.branches, prices, cost, output)
    assert cost[0] - prices @ output[0] == pytest.approx(solved(document, "extensive").objective, abs=1e-6)
