"""What the programs of units with fixed output levels share. Levels count from 1, and level 0 is off."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.unit.arrays import FREE, OFF, ON, Answers, Scratch, Statuses
from app.planning.compiling import routine


class Levels(NamedTuple):
    counts: Ints
    """By unit; zero for one with no levels."""
    output: Floats
    cost: Floats
    """By unit, point and level: its part of the expected cost; infinite where the level is ruled out."""
    may_move: Statuses
    """By unit, step, the level before and the level then: whether its ramps and its history allow that."""
    release: Ints
    """By unit, step and level: the first step in which a unit that arrives then may leave."""
    stop_release: Ints
    """By unit and step: the first step in which a unit that starts then may be off."""
    was_at: Ints


@routine
def price_levels(
    levels: Levels, work: Scratch, unit: int, status: Statuses, level_bias: Floats, net: Floats
) -> None:
    """`net`, by point and level, is cost less earnings; infinite where the statuses forbid the level."""
    for point in range(len(status)):
        net[point, 0] = np.inf if work.status[point] == ON else 0.0
        for level in range(1, levels.counts[unit] + 1):
            value = levels.cost[unit, point, level] - work.energy_price[point] * levels.output[unit, level]
            value += work.bias[point] + (level_bias[unit, point, level] if len(level_bias) else 0.0)
            is_barred = work.status[point] == OFF or FREE < status[point] != FREE + level
            net[point, level] = np.inf if is_barred else value


@routine
def write_levels(levels: Levels, unit: int, chosen: Ints, net: Floats, answers: Answers) -> None:
    """Needs the unit's value."""
    vector, points = answers.vector[unit], len(chosen)
    cost = answers.value[unit]
    vector.fill(0.0)
    for point in range(points if answers.value[unit] < np.inf else 0):
        level = chosen[point]
        if level > 0:
            vector[point], vector[point - points] = levels.output[unit, level], 1.0
            cost += levels.cost[unit, point, level] - net[point, level]
    answers.cost[unit] = cost
