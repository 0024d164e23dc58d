import pytest

from tests.support.many_cuts import with_many_cuts
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import solved


def with_three_stores(seed, structure):
    document = random_unit_case(seed, structure, 2, 5, False, quadratics=False)
    rooms = {"small": 15, "middling": 30, "large": 80}
    document["system"]["storage_units"] = {
        name: {"zone": "north", "max_mwh": room, "max_charge_mw": 12, "max_discharge_mw": 12}
        | {"cycle_efficiency": 0.8}
        for name, room in rooms.items()
    }
    document["system"]["storage_units"]["middling"]["min_zones"] = [{"level_mwh": 5, "cost_per_mwh_hour": 3}]
    state = {name: {"storage_mwh": room / 2} for name, room in rooms.items()}
    document["scenario_set"]["initial_state"]["storage_units"] = state
    return with_many_cuts(document, 300, seed)


@pytest.mark.usefixtures("prices_alone")
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(2))
def test_many_cuts_lose_nothing_against_the_milp_that_holds_them_all(seed, structure):
    document = with_three_stores(seed, structure)
    optimum, result = solved(document, "extensive", gap=0).objective, solved(document, "lagrangian", gap=1e-3)
    assert result.lower_bound - 1e-3 <= optimum <= result.objective + 1e-3
    this_week = abs(optimum - 1e9)
    assert result.objective - optimum <= 0.01 * this_week
    assert optimum - result.lower_bound <= 0.1 * this_week
