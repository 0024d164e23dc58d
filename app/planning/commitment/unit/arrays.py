"""The arrays that the unit programs read and write."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Bools, Floats, Ints

Statuses = NDArray[np.int8]
OFF, ON, FREE = 0, 1, 2
"""A status above `FREE` is on at a fixed level: the first is `FREE + 1`."""

# What is known of a unit at each point. Ceilings are above the minimum, and ramps are per step.
MINIMUM, CEILING, RAMP_UP, RAMP_DOWN, START_CEILING, STOP_CEILING, FIXED_COST, UNIT_COST = range(8)


def is_on(statuses: Statuses) -> Bools:
    on: Bools = (statuses == ON) | (statuses > FREE)
    return on


def level_in(statuses: Statuses) -> Ints:
    """Counted from 1, and 0 where none is named."""
    return np.maximum(statuses - FREE, 0).astype(np.int64)


class Answers(NamedTuple):
    """A row for each unit."""

    value: Floats
    """Its cost less its earnings; infinite if it cannot keep to its statuses."""
    cost: Floats
    vector: Floats
    """Its output at every point, its reserve at those that hold any, and whether it is on at every point."""


class Fleet(NamedTuple):
    data: Floats
    """By unit, point and the constants above. `STOP_CEILING` applies if the unit is off in the next step."""
    weight: Floats
    """By point: the weight of an hour's cost."""
    start_weight: Floats
    first_kink: Ints
    kink: Floats
    """The convex cost per hour is `intercept + slope * output` on the piece that ends at each kink."""
    slope: Floats
    intercept: Floats
    lag: Ints
    """By the step at which a status began, plus one, and by the steps since: a column of `start_cost`.

    Its last column stands for any longer time."""
    start_cost: Floats
    """By unit and lag; infinite within the minimum down time."""
    release: Ints
    """By unit and the step at which it started, plus one: the first step in which it may be off."""
    reach: Ints
    """By unit and status: after so many steps it no longer matters when the status began.

    That is a guess for ramps, which the program checks."""
    was_on: Statuses
    was_above: Floats
    may_stop_in: Statuses
    """By unit and step: whether its shutdown level, and at first its output, let it go off then."""
    starts_allowed: Ints
    """By unit and step, and one more: the starts that a day allows, where one begins with a limit, or -1."""
    first_energy_row: Ints
    first_reserve_row: Ints
    """By unit: where its prices begin; -1 if it counts towards no reserve."""
    reserved: int


class Functions(NamedTuple):
    """Function f has the points `x[f, :size[f] + 1]`; a size of -1 means that no output is possible."""

    size: Ints
    x: Floats
    slope: Floats
    first_value: Floats

    @classmethod
    def empty(cls, count: int, points: int) -> "Functions":
        x, slope = np.zeros((2, count, points))
        return cls(np.zeros(count, dtype=np.int64), x, slope, np.zeros(count))


class Spells(NamedTuple):
    """The spell from step h to step k costs `near[h, k - h]` within reach, else `head[h] + steady[k]`."""

    near: Floats
    head: Floats
    steady: Floats
    barred: Floats
    """By step: infinite where the unit cannot be on, and else zero."""

    @classmethod
    def empty(cls, length: int, reach: int) -> "Spells":
        return cls(np.zeros((length + 1, reach)), np.zeros(length + 1), np.zeros(length), np.zeros(length))


class Scratch(NamedTuple):
    energy_price: Floats
    reserve_price: Floats
    status: Statuses
    bias: Floats
    start_bias: Floats
    # Convex functions, a row each: those in hand, and that of the steady spell at each step.
    now: Functions
    steady: Functions
    best_before: Floats
    # The costs of spells, for one copy and for all.
    copy_spells: Spells
    spells: Spells
    start_weight: Floats
    # Costs to go, and the choices behind them: first by the starts left that day.
    from_start: Floats
    from_stop: Floats
    tail: Floats
    tail_end: Ints
    after: Floats
    choice: Ints
    entry_choice: Ints
    leaves_as: Ints

    @classmethod
    def empty(cls, fleet: Fleet, branches: int, length: int, reach: int) -> "Scratch":
        points, steps = fleet.data.shape[1], fleet.may_stop_in.shape[1]
        per_step = int(np.diff(fleet.first_kink).max()) + 2
        layers = 1 + fleet.starts_allowed.max(initial=0)
        return cls(
            energy_price=np.zeros(points),
            reserve_price=np.zeros(points),
            status=np.zeros(points, dtype=np.int8),
            bias=np.zeros(points),
            start_bias=np.zeros(points),
            now=Functions.empty(3, per_step * (length + 1) + 2),
            steady=Functions.empty(length, per_step * (reach + 1) + 2),
            best_before=np.zeros(length),
            copy_spells=Spells.empty(length, reach),
            spells=Spells.empty(length, reach),
            start_weight=np.zeros(length),
            from_start=np.zeros((layers, length)),
            from_stop=np.zeros((layers, length)),
            tail=np.zeros((layers, 2, length)),
            tail_end=np.zeros((layers, 2, length), dtype=np.int64),
            after=np.zeros((layers, branches + 1, 2, steps + 1)),
            choice=np.zeros((layers, 2, points), dtype=np.int64),
            entry_choice=np.zeros((layers, branches, 2, steps + 1), dtype=np.int64),
            leaves_as=np.zeros((branches + 1, 3), dtype=np.int64),
        )
