"""The fixed output levels of a case's units, as the arrays that their programs read."""

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.commitment import Commitment
from app.model.state import UnitState
from app.planning.commitment.points import Points
from app.planning.commitment.unit.arrays import FIXED_COST, UNIT_COST, Fleet
from app.planning.commitment.unit.levels import Levels
from app.planning.formulation.assets.commitment.limits import UnitLimits, fits
from app.planning.formulation.curves import HOURS_TOLERANCE, curve_costs


def build_levels(case: Case, points: Points, fleet: Fleet) -> Levels:
    units, steps = list(case.system.committed_units()), points.steps
    count = np.array([len(rules.levels) for _, _, rules in units], dtype=np.int64)
    size, begins = int(count.max()) + 1, points.graph.timeline.elapsed_hours[:-1]
    levels = Levels(
        count,
        np.zeros((len(units), size)),
        np.zeros((len(units), len(points), size)),
        np.zeros((len(units), steps, size, size), dtype=np.int8),
        np.zeros((len(units), steps, size), dtype=np.int64),
        np.zeros((len(units), steps), dtype=np.int64),
        np.zeros(len(units), dtype=np.int64),
    )
    for number in np.flatnonzero(count):
        (name, unit, rules), end = units[number], count[number] + 1
        state = case.scenario_set.initial_state.thermal_units[name]
        output: Floats = np.array([0.0, *(level.output_mw for level in rules.levels)])
        levels.output[number, :end] = output
        was_at = levels.was_at[number] = _level_before(rules, state)
        data, each = fleet.data[number], output[:, np.newaxis]
        cost = data[:, FIXED_COST] + data[:, UNIT_COST] * each + points.weight * curve_costs(unit, each)
        high = np.asarray(points.values(unit.max_mw) * points.values(unit.availability))
        is_possible = fits(points.values(unit.min_mw), each) & fits(each, high)
        levels.cost[number, :, :end] = np.where(is_possible, cost, np.inf).T

        may_move = _may_move(UnitLimits.of(points.graph, unit, state), output)
        if state.on:
            may_move[begins < hours_left_at_level(rules, state)] &= np.arange(end) == was_at
            may_move[state.hours + begins < rules.min_up_hours - HOURS_TOLERANCE, :, 0] = False
        levels.may_move[number, :, :end, :end] = may_move
        levels.release[number, :, 1:end] = np.transpose(
            [_release(begins, at.min_hours) for at in rules.levels]
        )
        levels.stop_release[number] = _release(begins, rules.min_up_hours)
    return levels


def hours_left_at_level(rules: Commitment, state: UnitState) -> float:
    """A unit must keep its initial level in the steps that begin sooner than this."""
    if not (rules.levels and state.on):
        return 0.0
    held = state.hours if state.hours_at_level is None else state.hours_at_level
    return rules.levels[_level_before(rules, state) - 1].min_hours - held - HOURS_TOLERANCE


def _level_before(rules: Commitment, state: UnitState) -> int:
    return 1 + int(np.argmin([abs(at.output_mw - state.output_mw) for at in rules.levels])) if state.on else 0


def _may_move(limits: UnitLimits, output: Floats) -> Bools:
    above = np.maximum(output - limits.low[:, np.newaxis], 0)
    before = np.vstack([limits.initial_above * (output > 0), above[:-1]])
    rise = above[:, np.newaxis, :] - before[:, :, np.newaxis]
    may = fits(rise, limits.rise.reshape(-1, 1, 1)) & fits(-rise, limits.fall.reshape(-1, 1, 1))
    may[:, 0, :] &= fits(output, limits.startup[:, np.newaxis])
    may[1:, :, 0] &= fits(output, limits.shutdown[1:, np.newaxis])
    may[0, :, 0] &= fits(limits.initial.output_mw, limits.shutdown[:1])
    return may


def _release(begins: Floats, hours: float) -> Ints:
    """By step: the first later one that begins at least so many hours after it, or else the end."""
    return np.maximum(np.searchsorted(begins, begins + hours - HOURS_TOLERANCE), np.arange(len(begins)) + 1)
