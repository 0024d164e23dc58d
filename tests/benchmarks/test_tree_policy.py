import numpy as np
import pytest

from app.model.checks import parse_case
from benchmarks.tree_policy import tree_values
from tests.support.solving import case_of, independent


def test_the_values_of_a_tree_are_the_means_over_its_nodes():
    """The lake's first 4 MWh fetch 20 or 80 in the last step, and the next 4 fetch 30 in the first."""
    system = {
        "zones": {"z": {"demand_mw": 10}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 20, "cost_per_mwh": "price"}},
        "energy_reservoirs": {"lake": {"zone": "z", "max_mwh": 10, "max_output_mw": 4}},
    }
    prices = independent([{"price": 30}], [{"price": 20}, {"price": 80}])
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 5}}}
    start, middle, _ = tree_values(
        parse_case(case_of(system, 2, state=state, uncertainty=prices))
    ).energy_reservoirs["lake"]
    for worth, values in ((start, [50, 30, 0]), (middle, [50, 0, 0])):
        assert np.interp([2, 6, 9], worth.levels[:-1], worth.values) == pytest.approx(values, abs=1e-5)
