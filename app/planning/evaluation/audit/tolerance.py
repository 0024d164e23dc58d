"""What tells a real miss from a solver's dust."""

from collections.abc import Iterable

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.graph import ScenarioGraph

TOLERANCE = 1e-6
FLOOR_SHARE = 1e-3
"""Of the system's size. Dust grows with the whole system, since solvers scale by it."""

HOURS_TOLERANCE = 1e-9
"""For the rounding in a sum of steps' hours."""

STATUS = "on/off"
UNITS = {"mw": "MW", "m3s": "m3/s", "mwh": "MWh", "hm3": "hm3", "on": STATUS}


def unit_of(quantity: str) -> str:
    """The unit that ends a name such as `output_mw`."""
    return UNITS[quantity.rpartition("_")[2]]


def floors(case: Case, graph: ScenarioGraph) -> dict[str, Floats]:
    """By unit and column, the least size that a rule is taken to have.

    Capacities play no part, because people write a huge one to mean "unlimited".
    """
    system, timeline = case.system, graph.timeline
    demand = _peak_total(graph, (zone.demand_mw for zone in system.zones.values()))
    injected = _peak_total(graph, (injection.power_mw for injection in system.fixed_injections.values()))
    inflow = _peak_total(graph, (lake.inflow_m3s for lake in system.reservoirs.values()))
    inflow += _peak_total(graph, (junction.inflow_m3s for junction in system.junctions.values()))
    power = max(1.0, FLOOR_SHARE * max(demand, injected))
    flow = max(1.0, FLOOR_SHARE * inflow)
    return {
        "MW": np.full(timeline.slots, power),
        "m3/s": np.full(timeline.slots, flow),
        STATUS: np.ones(timeline.steps),
        "MWh": np.maximum(1.0, power * timeline.step_hours),
        "hm3": np.maximum(1.0, flow * HM3_PER_M3S_HOUR * timeline.step_hours),
    }


def _peak_total(graph: ScenarioGraph, quantities: Iterable[float | str]) -> float:
    return sum(float(np.abs(graph.values(quantity)).max()) for quantity in quantities)
