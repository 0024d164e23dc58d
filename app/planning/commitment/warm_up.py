"""Compiles or loads every kernel before the clock starts, by running the smallest possible case."""

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.commitment.dual import Decomposition
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.unit.solve import solve_units
from app.planning.compiling import is_cached
from app.planning.context import RunContext
from app.planning.numerics.bundle.blocks import set_metric
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_SMALLEST = {
    "format_version": 1,
    "system": {
        "zones": {"zone": {"demand_mw": 1}},
        "thermal_units": {"unit": {"zone": "zone", "max_mw": 2, "commitment": {}}},
        "storage_units": {"store": {"zone": "zone", "max_mwh": 1, "max_charge_mw": 1, "max_discharge_mw": 1}},
    },
    "scenario_set": {
        "horizon": {"start": "2000-01-01T00:00Z", "steps": [{"count": 2, "hours": 1}]},
        "initial_state": {
            "thermal_units": {"unit": {"on": False, "hours": 1}},
            "storage_units": {"store": {"storage_mwh": 0}},
        },
    },
}


def warm_up(context: RunContext) -> None:
    if not is_cached(solve_units):
        context.report("compiling")
    case = Case.model_validate(_SMALLEST)
    graph = ScenarioGraph.of(case.scenario_set)
    parts = Decomposition.of(case, graph, ScenarioTree.of(*all_paths(graph)), accuracy=1e-3)
    scale = Scale.of(parts)
    relaxation = Relaxation.of(parts, scale, first_prices(parts, scale, None), 1, map)
    relaxation.bundle.iterate()
    relaxation.share_on()
    set_metric(relaxation.bundle.families[0], relaxation.bundle.rows.weight)  # only large cases call it
