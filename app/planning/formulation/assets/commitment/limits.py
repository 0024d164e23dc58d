"""A committed unit's limits, by step."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.graph import ScenarioGraph
from app.model.power import ThermalUnit
from app.model.state import UnitState


@dataclass(frozen=True)
class UnitLimits:
    """In MW. A limit that was left out is infinite."""

    low: Floats
    high: Floats
    """The only one that may be uncertain: it has one row, or a row per outcome."""
    rise: Floats
    fall: Floats
    """Into each step, over its hours."""
    startup: Floats
    shutdown: Floats
    initial: UnitState

    @classmethod
    def of(cls, graph: ScenarioGraph, unit: ThermalUnit, initial: UnitState) -> "UnitLimits":
        def certain(quantity: float | str | None) -> Floats:
            values: Floats = graph.values(np.inf if quantity is None else quantity)[0]
            return values

        rules, hours = unit.commitment, graph.timeline.step_hours
        assert rules is not None
        return cls(
            certain(unit.min_mw),
            graph.values(unit.max_mw) * graph.values(unit.availability),
            certain(rules.ramp_up_mw_per_hour) * hours,
            certain(rules.ramp_down_mw_per_hour) * hours,
            certain(rules.startup_mw),
            certain(rules.shutdown_mw),
            initial,
        )

    @property
    def initial_above(self) -> float:
        """The output above the minimum that the first step ramps from."""
        return max(0.0, self.initial.output_mw - float(self.low[0])) if self.initial.on else 0.0


def fits(amount: Floats | float, limit: Floats) -> Bools:
    """Whether the amount is within the limit, but for rounding."""
    return amount <= limit + 1e-9 * np.maximum(1.0, amount)
