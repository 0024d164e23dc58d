"""Committed units, and in a two-stage case the tie between each path and the plan."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from app.model.commitment import Commitment
from app.planning.formulation.assets.commitment.levels import along_levels
from app.planning.formulation.assets.commitment.limits import UnitLimits, fits
from app.planning.formulation.assets.commitment.output import Headroom
from app.planning.formulation.assets.commitment.starts import pay_starts
from app.planning.formulation.assets.commitment.switching import Switching, add_switching
from app.planning.formulation.assets.thermal import curve_of, running_cost
from app.planning.formulation.builder import Builder


def add_committed_units(
    model: Builder, names: Collection[str], planned: dict[str, Switching]
) -> dict[str, Switching]:
    """`planned` is what this returned for the plan of a two-stage case, when the model is of its paths."""
    switchings = {}
    for name, unit, rules in model.system.committed_units():
        if name not in names:
            continue
        asset = f"system.thermal_units.{name}"
        limits = UnitLimits.of(model.graph, unit, model.state.thermal_units[name])
        switching = switchings[name] = _switching(model, asset, rules, limits, planned.get(name))
        headroom = Headroom(model, asset, limits, switching)
        if rules.levels:
            above = along_levels(headroom, unit, rules.levels)
        else:
            above = headroom.along_curve(*curve_of(model, name, limits.low, limits.high))
        output, reserve = limits.low * switching.on + above, model.zero()
        if (pool := model.system.reserve_of(unit.zone)) is not None:
            reserve = reserve if rules.levels else model.variable(0, headroom.most)
            model.reserve[pool].append(reserve)
            model.record("thermal_units", name, reserve_mw=reserve)
        headroom.limit(above, reserve)
        model.pay_hourly(switching.on, model.values(rules.no_load_cost_per_hour))
        model.pay_hourly(output, running_cost(model.system, model.graph, unit))
        model.supply[unit.zone].append(output)
        model.record("thermal_units", name, output_mw=output, on=switching.on)
    return switchings


def add_start_costs(
    model: Builder, switchings: dict[str, Switching], planned: dict[str, Switching], is_ahead: bool
) -> None:
    """Starts that all paths of a two-stage case share are paid for once, with its plan."""
    for name, _, rules in model.system.committed_units():
        has_own_starts = rules.late_start or name not in planned
        if name in switchings and has_own_starts and not (is_ahead and rules.late_start):
            with model.paying():
                pay_starts(model, rules, model.state.thermal_units[name], switchings[name])


def _switching(
    model: Builder, asset: str, rules: Commitment, limits: UnitLimits, planned: Switching | None
) -> Switching:
    if planned and not rules.late_start:
        # The path needs columns of its own only for the costs and limits that it reveals.
        on = model.binary(fits(limits.low, limits.high))
        model.require(on - planned.on, 0, 0, None)
        return replace(planned, on=on)
    switching = add_switching(model, asset, rules, limits)
    if planned:
        model.require(switching.on - planned.on, 0, np.inf, None)
    return switching
