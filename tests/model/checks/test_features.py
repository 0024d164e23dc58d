"""The checks on peak contracts, run of river, imbalance penalties, future costs and levels."""

import re

import pytest

from app.model.checks import parse_case
from tests.support.faulty_cases import GONE, assert_only_fault, edited
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import case_of

PENALTY = "system.zones.z.imbalance_penalty"
LEVELS = "system.thermal_units.t.commitment.levels"
RIVER = "system.energy_reservoirs.e.run_of_river"
STOCK = "scenario_set.initial_state.peak_contracts.c"
HISTORY = "scenario_set.initial_state.thermal_units.t"
CUT = "scenario_set.future_costs.0.cuts.0"


def sound():
    penalty = {
        "shortage": [
            {"up_to_mw": 5, "cost_per_mwh": 30},
            {"up_to_mw": 9, "cost_per_mwh": 40},
            {"cost_per_mwh": "dear"},
        ],
        "surplus": [{"up_to_mw": 5, "cost_per_mwh": -20}, {"cost_per_mwh": 10}],
    }
    levels = [{"output_mw": 40}, {"output_mw": 90, "min_hours": 2}]
    river = {"storable_share": 0.8, "losses": {"lossless_up_to_mw": 5, "saturated_at_mw": 8}}
    system = {
        "zones": {"z": {"demand_mw": 50, "imbalance_penalty": penalty}},
        "thermal_units": {"t": {"zone": "z", "min_mw": 30, "max_mw": 100, "commitment": {"levels": levels}}},
        "energy_reservoirs": {"e": {"zone": "z", "max_mwh": 9, "max_output_mw": 1, "run_of_river": river}},
        "peak_contracts": {"c": {"zone": "z", "max_mw": 10, "max_mwh": 1000}},
    }
    state = {
        "thermal_units": {"t": {"on": True, "hours": 3, "output_mw": 40}},
        "energy_reservoirs": {"e": {"storage_mwh": 1}},
        "peak_contracts": {"c": {"days": 2, "mwh_per_day": 240}},
    }
    cuts = [{"constant": 5, "peak_contracts": {"c": 1}}]
    return case_of(system, 2, state=state, series={"dear": [90, 45]}, future_costs=[{"cuts": cuts}])


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        (f"{PENALTY}.shortage.1.cost_per_mwh", 29, "the penalty must be convex"),
        (f"{PENALTY}.surplus.1.cost_per_mwh", -21, "the penalty must be convex"),
        (f"{PENALTY}.surplus.0.cost_per_mwh", -31, "a surplus may not earn more than a shortage costs"),
        (f"{PENALTY}.shortage.1.up_to_mw", 4, "listed outwards from balance"),
        (f"{PENALTY}.shortage.0.up_to_mw", GONE, "only the last piece has no end"),
        (f"{PENALTY}.surplus.1.up_to_mw", 9, "must be left out"),
        (f"{PENALTY}.surplus", [], ""),
        ("system.zones.z.shortage_tiers", [{"cost_per_mwh": 9}], "cannot be given with imbalance_penalty"),
        ("system.zones.z.surplus_cost_per_mwh", 0, "cannot be given with imbalance_penalty"),
        (f"{LEVELS}.1.output_mw", 40, "must be above the one before"),
        (f"{LEVELS}.1.output_mw", 101, "above max_mw (100)"),
        (f"{HISTORY}.output_mw", 41, "must be one of the unit's levels (40 or 90)"),
        (f"{HISTORY}.hours_at_level", 4, "has been on for 3"),
        (f"{HISTORY}.starts_today", -1, ""),
        (f"{RIVER}.storable_share", 1.1, ""),
        (f"{RIVER}.losses.lossless_up_to_mw", 9, "above saturated_at_mw (8)"),
        ("system.peak_contracts.c.zone", "y", "no zone called 'y'"),
        (STOCK, GONE, "the peak contract needs its"),
        (f"{STOCK}.mwh_per_day", GONE, "needs the energy of one day"),
        (f"{STOCK}.days", 5, "max_mwh"),
        (f"{CUT}.peak_contracts.e", 1, "no peak contract called 'e'"),
        ("scenario_set.future_costs.0.cuts", [], ""),
    ],
)
def test_one_mistake_is_one_fault_at_its_field(field, value, words):
    assert_only_fault(edited(sound(), {field: value}), re.sub(r"\.(\d+)", r"[\1]", field), words)


def test_a_penalty_that_is_not_convex_in_one_step_is_refused_with_the_step():
    document = edited(sound(), {"scenario_set.series.dear": [90, 39]})
    assert_only_fault(document, f"{PENALTY}.shortage[2].cost_per_mwh", "in step 1")


def test_random_cases_with_features_are_valid():
    for seed in range(20):
        assert parse_case(random_case(seed, features=FEATURES)).system.peak_contracts
        document = random_unit_case(seed, STRUCTURES[seed % 3], features=FEATURES + UNIT_FEATURES)
        assert parse_case(document).system.thermal_units["unit0"].commitment.levels
