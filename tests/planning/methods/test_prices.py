"""Water values and zone prices are slopes of the optimal cost, so finite differences must enclose them."""

from copy import deepcopy

import pytest

from tests.support.random_cases import random_case
from tests.support.solving import solved


def certain_start(seed):
    case = random_case(seed, "independent")
    first = case["scenario_set"]["uncertainty"]["stages"][0]
    first["outcomes"] = [{"series": first["outcomes"][0]["series"]}]
    return case


def slopes(case, change, step):
    costs = []
    for amount in (-step, 0, step):
        changed = deepcopy(case)
        change(changed, amount)
        costs.append(solved(changed, "extensive").objective)
    return (costs[1] - costs[0]) / step, (costs[2] - costs[1]) / step


def during_first_step(case, value):
    steps = case["scenario_set"]["horizon"]["steps"]
    case["scenario_set"]["series"]["extra"] = [value / sum(steps[0]["block_hours"])] + [0] * (len(steps) - 1)
    return "extra"


def add_water(case, hm3):
    series = case["scenario_set"]["series"]
    lake = case["system"]["reservoirs"]["place0"]
    lake["inflow_m3s"] = during_first_step(case, hm3 / 0.0036)
    series["extra"] = [value + 20 for value in series["extra"]]


def add_demand(case, mwh):
    case["system"]["fixed_injections"]["extra"] = {"zone": "zone0", "power_mw": during_first_step(case, -mwh)}


def with_own_inflow(case):
    name = case["system"]["reservoirs"]["place0"]["inflow_m3s"]
    for stage in case["scenario_set"]["uncertainty"]["stages"]:
        for outcome in stage["outcomes"]:
            outcome["series"].pop(name, None)
    add_water(case, 0)
    return case


@pytest.mark.parametrize("seed", range(500, 508))
def test_water_value_is_the_saving_from_more_water(seed):
    case = with_own_inflow(certain_start(seed))
    left, right = slopes(case, add_water, 0.02)
    for method in ("extensive", "sddp"):
        value = solved(case, method).water_values["place0"].mean[0]
        assert left - 1 <= -value <= right + 1


@pytest.mark.parametrize("seed", range(500, 508))
def test_zone_price_is_the_cost_of_more_demand(seed):
    case = certain_start(seed)
    left, right = slopes(case, add_demand, 5)
    for method in ("extensive", "sddp"):
        assert left - 0.01 <= solved(case, method).zone_prices["zone0"].mean[0] <= right + 0.01
