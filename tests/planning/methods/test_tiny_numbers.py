"""The smallest numbers that a file can hold must act like zero, and raise no warning."""

import pytest

from tests.support.solving import case_of, solved


def case(costs, demand, efficiency):
    units = {
        f"unit{number}": {"zone": "grid", "max_mw": 40, "cost_per_mwh": cost}
        for number, cost in enumerate(costs)
    }
    units["unit0"]["commitment"] = {}
    store = {"zone": "grid", "max_mwh": 9, "max_charge_mw": 3, "max_discharge_mw": 3}
    system = {
        "zones": {"grid": {"demand_mw": demand}},
        "thermal_units": units,
        "storage_units": {"store": store | {"cycle_efficiency": efficiency}},
    }
    state = {
        "thermal_units": {"unit0": {"on": False, "hours": 1}},
        "storage_units": {"store": {"storage_mwh": 0}},
    }
    return case_of(system, 2, 1, state)


@pytest.mark.parametrize("method", ["extensive", "lagrangian"])
@pytest.mark.parametrize("tiny", [5e-324, 1e-300, 1e-40, 1e-25, 1e-15])
def test_a_tiny_cost_demand_or_efficiency_is_as_good_as_none(tiny, method):
    for document, cost in [
        (case([tiny], 30, 1), 0),
        (case([tiny, tiny, 50], 90, 1), 1000),
        (case([20], tiny, 1), 0),
        (case([20], 30, tiny), 1200),
    ]:
        assert solved(document, method).objective == pytest.approx(cost, abs=1e-6)
