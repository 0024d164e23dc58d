"""Compiles or loads the dynamic program's kernels before the clock starts, by running the smallest case."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.reservoir.optimum import optimum
from app.planning.reservoir.view import View

SMALLEST = Case.model_validate(
    {
        "format_version": 1,
        "system": {
            "zones": {"zone": {"demand_mw": 2, "shortage_tiers": [{"cost_per_mwh": 1}]}},
            "energy_reservoirs": {"lake": {"zone": "zone", "max_mwh": 2, "max_output_mw": 1}},
        },
        "scenario_set": {
            "horizon": {"start": "2000-01-01T00:00Z", "steps": [{"count": 2, "hours": 1}]},
            "initial_state": {"energy_reservoirs": {"lake": {"storage_mwh": 1}}},
        },
    }
)


def warm_up() -> None:
    optimum(SMALLEST, View.of_one_path(ScenarioGraph.of(SMALLEST.scenario_set)), np.ones(1), DEFAULT_ACCURACY)
