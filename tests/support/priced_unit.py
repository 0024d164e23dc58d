"""One committed unit against prices, by trying every commitment and dispatching each with a plain LP."""

from itertools import product

import numpy as np
from scipy.optimize import linprog


def best_against_prices(case, name, layout, prices):
    points, unit = layout.points, case.system.thermal_units[name]
    before = np.full(len(points), -1)
    before[points.of_path[:, 1:]] = points.of_path[:, :-1]
    reserve = case.system.reserve_of(unit.zone)
    energy_price, reserve_price = prices[layout.rows("zones", unit.zone)], np.zeros(len(points))
    if reserve:
        reserve_price[: points.reserved] = prices[layout.rows("reserves", reserve)]
    decision = points.step if points.plan_graph else np.arange(len(points))
    best = np.inf
    for pattern in product((False, True), repeat=decision.max() + 1):
        on = np.array(pattern)[decision]
        starts = _start_costs(case, name, points, before, on)
        if starts < np.inf:
            best = min(best, starts + _dispatch(case, name, points, before, on, energy_price, reserve_price))
    return best


def _field(points, quantity):
    return np.broadcast_to(points.values(quantity), len(points))


def _start_costs(case, name, points, before, on):
    rules, state = (
        case.system.thermal_units[name].commitment,
        case.scenario_set.initial_state.thermal_units[name],
    )
    if (_field(points, rules.must_run) > on).any() or (_field(points, rules.must_off) * on).any():
        return np.inf
    held, total, hours = {}, 0.0, points.hours
    for point in np.argsort(points.step, kind="stable"):
        was_on, so_far = (
            (state.on, state.hours) if before[point] < 0 else (on[before[point]], held[before[point]])
        )
        if on[point] != was_on:
            if so_far < (rules.min_up_hours if was_on else rules.min_down_hours) - 1e-9:
                return np.inf
            if on[point]:
                reached = [each.cost for each in rules.start_categories if each.hours_off <= so_far + 1e-9]
                cost = (
                    rules.start_cost
                    + (reached or [each.cost for each in rules.start_categories[:1]] or [0])[-1]
                )
                if rules.cooling:
                    cost += rules.cooling.cold_cost * (
                        1 - np.exp(-so_far / rules.cooling.time_constant_hours)
                    )
                total += cost * points.probability[point] * points.discount[point]
            so_far = 0
        held[point] = so_far + hours[point]
    return total


def _dispatch(case, name, points, before, on, energy_price, reserve_price):
    """The columns are output, reserve and the curve's cost, each for every point."""
    system, count, hours, weight = case.system, len(points), points.hours, points.weight
    unit, state = system.thermal_units[name], case.scenario_set.initial_state.thermal_units[name]
    rules, low = unit.commitment, _field(points, unit.min_mw) * on
    high = _field(points, unit.max_mw) * _field(points, unit.availability) * on
    output, reserve, curve = np.eye(3 * count).reshape(3, count, -1)
    rows = []
    for point, last in enumerate(before):
        was_on = state.on if last < 0 else on[last]
        first_above = max(0, state.output_mw - _field(points, unit.min_mw)[point]) * state.on
        rise = output[point] - (0 if last < 0 else output[last])
        offset = low[point] + (first_above if last < 0 else -low[last])
        rows += [
            (output[point] + reserve[point], high[point]),
            (-output[point], -low[point]),
            (rise + reserve[point], _field(points, rules.ramp_up_mw_per_hour)[point] * hours[point] + offset),
            (-rise, _field(points, rules.ramp_down_mw_per_hour)[point] * hours[point] - offset),
        ]
        if on[point] and not was_on:
            rows.append((output[point] + reserve[point], _field(points, rules.startup_mw)[point]))
        if was_on and not on[point]:
            level = _field(points, rules.shutdown_mw)[point]
            rows.append(
                (0 * rise, level - state.output_mw) if last < 0 else (output[last] + reserve[last], level)
            )
        corners = (
            [(each.output_mw, each.cost_per_hour) for each in unit.cost_curve or ()] if on[point] else []
        )
        for (left, cost), (right, next_cost) in zip(
            corners or [(0, 0)], corners[1:] or [(1, 0)], strict=False
        ):
            slope = (next_cost - cost) / (right - left)
            rows.append((slope * output[point] - curve[point], slope * left - cost))
    per_mwh = _field(points, unit.cost_per_mwh)
    if unit.fuel:
        fuel = system.fuels[unit.fuel]
        per_gj = _field(points, fuel.price_per_gj) + fuel.co2_tonnes_per_gj * _field(
            points, system.co2_price_per_tonne
        )
        per_mwh = per_mwh + unit.heat_rate_gj_per_mwh * per_gj
    matrix, limit = zip(*(row for row in rows if row[1] < np.inf), strict=True)
    cost = np.concatenate([weight * per_mwh - energy_price, -reserve_price, weight])
    found = linprog(cost, np.array(matrix), limit, bounds=[(0, None)] * 2 * count + [(None, None)] * count)
    return (
        found.fun + (weight * _field(points, rules.no_load_cost_per_hour))[on].sum()
        if found.success
        else np.inf
    )
