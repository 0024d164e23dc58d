"""Units that run only at fixed levels. Each level is on or off like a unit, with its own minimum up time."""

import numpy as np

from app.model.commitment import OutputLevel
from app.model.power import ThermalUnit
from app.planning.formulation.assets.commitment.limits import fits
from app.planning.formulation.assets.commitment.output import Headroom
from app.planning.formulation.assets.commitment.switching import Window
from app.planning.formulation.curves import HOURS_TOLERANCE, curve_costs
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule


def along_levels(headroom: Headroom, unit: ThermalUnit, levels: list[OutputLevel]) -> Linear:
    """The output above the minimum, with each level's exact cost paid for."""
    model, limits = headroom.model, headroom.limits
    outputs = np.array([level.output_mw for level in levels], dtype=float)
    highest = np.minimum(limits.high, limits.low + headroom.most)
    chosen, above = [], []
    for number, (level, cost) in enumerate(zip(levels, curve_costs(unit, outputs).tolist(), strict=True)):
        output = np.full(len(limits.low), level.output_mw)
        chosen.append(model.binary(fits(limits.low, output) & fits(output, highest)))
        above.append(np.maximum(output - limits.low, 0) * chosen[-1])
        model.pay_hourly(chosen[-1], cost)
        starts_here = limits.initial.on and np.abs(outputs - limits.initial.output_mw).argmin() == number
        _hold(headroom, chosen[-1], level, f"levels[{number}].min_hours", bool(starts_here))
    model.require(total(chosen) - headroom.switching.on, 0, 0, None)
    return total(above)


def _hold(headroom: Headroom, chosen: Linear, level: OutputLevel, name: str, starts_here: bool) -> None:
    model, initial = headroom.model, headroom.limits.initial
    window = Window.of(model, level.min_hours)
    if len(window.step) > len(window.first):
        arrives = model.variable(0, 1)
        model.require(chosen - chosen.before(float(starts_here)) - arrives, -np.inf, 0, None)
        model.require(window.total(arrives) - chosen, -np.inf, 0, None)
    if starts_here:
        held = initial.hours if initial.hours_at_level is None else initial.hours_at_level
        too_soon = held + model.timeline.elapsed_hours[:-1] < level.min_hours - HOURS_TOLERANCE
        rule = Rule(headroom.asset, "MW", Firmness.PHYSICAL, above=name)
        model.require_where(too_soon, (-chosen + 1) * level.output_mw, rule)
