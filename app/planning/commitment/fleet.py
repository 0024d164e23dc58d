"""The committed units of a case, as the arrays that their programs read."""

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.model.commitment import Commitment
from app.model.power import ThermalUnit
from app.model.system import System
from app.planning.commitment.layout import Layout
from app.planning.commitment.levels import hours_left_at_level
from app.planning.commitment.points import Points
from app.planning.commitment.timing import hours_to_cool, lags, starts_allowed, steps_to_forget, steps_within
from app.planning.commitment.unit import arrays
from app.planning.commitment.unit.arrays import FREE, OFF, ON, Fleet, Statuses
from app.planning.formulation.assets.commitment.limits import fits
from app.planning.formulation.assets.commitment.switching import local_days
from app.planning.formulation.curves import convex_curve, start_costs

_ROUNDING = 1e-9


def build_fleet(case: Case, layout: Layout, accuracy: float) -> tuple[Fleet, Statuses]:
    """The fleet, and where each unit must be on or off."""
    system, points = case.system, layout.points
    units = list(system.committed_units())
    states = [case.scenario_set.initial_state.thermal_units[name] for name, _, _ in units]
    data, statuses = (
        np.empty((len(units), 8, len(points))),
        np.empty((len(units), len(points)), dtype=np.int8),
    )
    elapsed = points.graph.timeline.elapsed_hours[:-1]
    reach = np.zeros((len(units), 2), dtype=np.int64)
    reach[:, OFF] = [steps_within(elapsed, hours_to_cool(rules)) for _, _, rules in units]
    lag, hours = lags(elapsed, reach[:, OFF].max())
    a_path, branches = points.of_path[0], points.branches
    is_past_a_fork = np.repeat(branches.parent >= 0, branches.length)
    start_cost, release = np.empty((len(units), len(hours) + lag.shape[1])), []
    may_stop_in, was_above, curves = np.empty((len(units), points.steps), dtype=np.int8), [], []
    for number, ((_, unit, rules), state) in enumerate(zip(units, states, strict=True)):
        own = data[number]
        _fill(own, system, unit, rules, points)
        statuses[number] = np.where(
            points.values(rules.must_run), ON, np.where(points.values(rules.must_off), OFF, FREE)
        )
        if points.plan_graph:  # the plan cannot have a unit on that some path cannot
            statuses[number, : points.steps][
                (own[arrays.CEILING].reshape(-1, points.steps) < -_ROUNDING).any(axis=0)
            ] = OFF
        held = np.concatenate([hours, state.hours + elapsed[: lag.shape[1] - 1], [np.inf]])
        start_cost[number] = np.where(
            held >= rules.min_down_hours - _ROUNDING, start_costs(rules, held), np.inf
        )
        began = np.append(-state.hours, elapsed)
        release.append(np.searchsorted(elapsed, began + rules.min_up_hours - _ROUNDING))
        was_above.append(max(0.0, state.output_mw - own[arrays.MINIMUM, a_path[0]]) * state.on)
        shutdown = np.broadcast_to(points.values(rules.shutdown_mw), len(points))[a_path[0]]
        fall = own[arrays.RAMP_DOWN, a_path[0]]
        may_stop_in[number, 0] = fits(state.output_mw, shutdown) and fits(was_above[-1], fall)
        may_stop_in[number, 0] &= hours_left_at_level(rules, state) <= 0
        may_stop_in[number, 1:] = own[arrays.STOP_CEILING, a_path[:-1]] >= -_ROUNDING
        if state.on and not may_stop_in[number, 0]:
            coming_down = _is_coming_down(own[:, a_path], was_above[-1])[points.step]
            statuses[number, coming_down & is_past_a_fork & (statuses[number] == FREE)] = ON
        low = own[arrays.MINIMUM].min()
        high = max(low, (own[arrays.MINIMUM] + own[arrays.CEILING]).max())
        curves.append(_pieces(*convex_curve(unit, low, high, accuracy)))
        # No ramp can bind beyond the unit's range, and finite ones keep the arithmetic exact.
        own[arrays.RAMP_UP : arrays.RAMP_DOWN + 1].clip(
            max=high + was_above[-1] + 1, out=own[arrays.RAMP_UP : arrays.RAMP_DOWN + 1]
        )
        reach[number, ON] = max(steps_within(elapsed, rules.min_up_hours), steps_to_forget(own))

    reserves = [system.reserve_of(unit.zone) for _, unit, _ in units]
    days = local_days(points.graph.timeline, case.scenario_set.horizon.time_zone)
    kink, slope, intercept = (np.concatenate(each) for each in zip(*curves, strict=True))
    fleet = Fleet(
        data=np.ascontiguousarray(data.transpose(0, 2, 1)),
        weight=points.weight,
        start_weight=points.probability * points.discount,
        first_kink=np.cumsum([0, *(len(curve[0]) for curve in curves)]),
        kink=kink,
        slope=slope,
        intercept=intercept,
        lag=lag,
        start_cost=start_cost,
        release=np.array(release),
        reach=reach,
        was_on=np.array([state.on for state in states], dtype=np.int8),
        was_above=np.array(was_above),
        may_stop_in=may_stop_in,
        starts_allowed=np.array(
            [starts_allowed(rules, state, days) for (_, _, rules), state in zip(units, states, strict=True)]
        ),
        first_energy_row=np.array([layout.first["zones", unit.zone] for _, unit, _ in units]),
        first_reserve_row=np.array(
            [-1 if name is None else layout.first["reserves", name] for name in reserves]
        ),
        reserved=points.reserved if system.reserves else 0,
    )
    return fleet, statuses


def _fill(data: Floats, system: System, unit: ThermalUnit, rules: Commitment, points: Points) -> None:
    values, hours, weight = points.values, points.hours, points.weight
    minimum = data[arrays.MINIMUM] = values(unit.min_mw)
    top = rules.levels[-1].output_mw if rules.levels else np.inf
    data[arrays.CEILING] = _room(minimum, np.minimum(values(unit.max_mw) * values(unit.availability), top))
    data[arrays.RAMP_UP] = values(rules.ramp_up_mw_per_hour) * hours
    data[arrays.RAMP_DOWN] = values(rules.ramp_down_mw_per_hour) * hours
    data[arrays.START_CEILING] = np.minimum(data[arrays.CEILING], _room(minimum, values(rules.startup_mw)))
    shutdown = values(rules.shutdown_mw)
    if isinstance(shutdown, np.ndarray):  # that of the next step, which is the same on every path
        shutdown = np.append(shutdown[points.of_path[0, 1:]], np.inf)[points.step]
    data[arrays.STOP_CEILING] = _room(minimum, shutdown)
    cost = values(unit.cost_per_mwh)
    if unit.fuel is not None and unit.heat_rate_gj_per_mwh is not None:
        fuel = system.fuels[unit.fuel]
        co2 = fuel.co2_tonnes_per_gj * values(system.co2_price_per_tonne)
        cost = cost + unit.heat_rate_gj_per_mwh * (values(fuel.price_per_gj) + co2)
    data[arrays.FIXED_COST], data[arrays.UNIT_COST] = (
        weight * values(rules.no_load_cost_per_hour),
        weight * cost,
    )


def _room(minimum: Floats | float, limit: Floats | float) -> Floats:
    """What the formulation forgives as rounding must be allowed here too, or the bound would be too high."""
    room = np.subtract(limit, minimum)
    return np.where((room < -_ROUNDING) & fits(minimum, np.asarray(limit)), 0.0, room)


def _is_coming_down(data: Floats, was_above: float) -> Bools:
    """By step, for a unit that cannot stop at once: whether its initial output still keeps it on.

    Its program forgets its output where the tree forks, and would stop it there as no dispatch could.
    """
    fallen = np.cumsum(data[arrays.RAMP_DOWN])
    before = data[arrays.MINIMUM] + np.maximum(was_above - fallen, 0)
    may_stop = (
        fits(was_above, fallen[1:]) & fits(before, data[arrays.MINIMUM] + data[arrays.STOP_CEILING])[:-1]
    )
    return ~np.logical_or.accumulate(np.append(False, may_stop))


def _pieces(outputs: Floats, costs: Floats) -> tuple[Floats, Floats, Floats]:
    widths = np.diff(outputs)
    if not (widths > 0).any():
        return np.array([np.inf]), np.zeros(1), costs[:1]
    piece = np.flatnonzero(widths > 0)
    slope = np.diff(costs)[piece] / widths[piece]
    return np.append(outputs[piece[1:]], np.inf), slope, costs[piece] - slope * outputs[piece]
