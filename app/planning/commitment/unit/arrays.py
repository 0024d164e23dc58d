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
    """By the step at which a status began, plus one, and by step: a column of the next two tables."""
    start_cost: Floats
    """By unit and lag; infinite within the minimum down time."""
    may_stop: Statuses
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


class Scratch(NamedTuple):
    energy_price: Floats
    reserve_price: Floats
    status: Statuses
    bias: Floats
    # Convex functions, a row each: those in hand, then the latest one seen at each step.
    size: Ints
    x: Floats
    slope: Floats
    first_value: Floats
    owner: Ints
    best_before: Floats
    # The cost of a spell by its first step and its last, for one copy and for all.
    copy_spell: Floats
    spell: Floats
    start_weight: Floats
    # Costs to go, and the choices behind them: first by the starts left that day.
    from_start: Floats
    from_stop: Floats
    after: Floats
    choice: Ints
    entry_choice: Ints
    leaves_as: Ints

    @classmethod
    def empty(cls, fleet: Fleet, branches: int, length: int) -> "Scratch":
        points, steps = fleet.data.shape[1], fleet.lag.shape[1]
        pieces = (int(np.diff(fleet.first_kink).max()) + 2) * (length + 1) + 2
        layers = 1 + fleet.starts_allowed.max(initial=0)
        return cls(
            energy_price=np.zeros(points),
            reserve_price=np.zeros(points),
            status=np.zeros(points, dtype=np.int8),
            bias=np.zeros(points),
            size=np.zeros(length + 4, dtype=np.int64),
            x=np.zeros((length + 4, pieces)),
            slope=np.zeros((length + 4, pieces)),
            first_value=np.zeros(length + 4),
            owner=np.zeros(length, dtype=np.int64),
            best_before=np.zeros(length),
            copy_spell=np.zeros((length + 1, length)),
            spell=np.zeros((length + 1, length)),
            start_weight=np.zeros(length),
            from_start=np.zeros((layers, length)),
            from_stop=np.zeros((layers, length)),
            after=np.zeros((layers, branches + 1, 2, steps + 1)),
            choice=np.zeros((layers, 2, points), dtype=np.int64),
            entry_choice=np.zeros((layers, branches, 2, steps + 1), dtype=np.int64),
            leaves_as=np.zeros((branches + 1, 3), dtype=np.int64),
        )
