"""What a unit's program must remember of the past, and for how many steps."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.commitment import Commitment
from app.model.state import UnitState
from app.planning.commitment.unit.arrays import CEILING, RAMP_DOWN, RAMP_UP

_TIME_CONSTANTS = 40  # after so many, what is left of the warmth is below the last bit


def hours_to_cool(rules: Commitment) -> float:
    """After so long off, every start is allowed and costs the same."""
    cooling = _TIME_CONSTANTS * rules.cooling.time_constant_hours if rules.cooling else 0.0
    return max(rules.min_down_hours, cooling, *(category.hours_off for category in rules.start_categories))


def steps_within(elapsed: Floats, hours: float) -> int:
    """The most steps that begin within so many hours, ends included."""
    return int((np.searchsorted(elapsed, elapsed + hours, side="right") - np.arange(len(elapsed))).max())


def steps_to_forget(data: Floats) -> int:
    """About how long the ramps remember an output: twice the time to cross the unit's range."""
    ramp, span = data[RAMP_UP : RAMP_DOWN + 1].min(), max(data[CEILING].max(), 0.0)
    return 6 + 2 * int(min(span / max(ramp, 1e-9), 50))


def lags(elapsed: Floats, reach: int) -> tuple[Ints, Floats]:
    """`Fleet.lag`, and each distinct span between the starts of two steps within reach.

    Spans from before the horizon differ by unit, and follow the others. An endless one comes last.
    """
    later = np.minimum(np.arange(len(elapsed))[:, np.newaxis] + np.arange(reach), len(elapsed) - 1)
    hours, lag = np.unique((elapsed[later] - elapsed[:, np.newaxis]).round(10), return_inverse=True)
    lag = np.vstack([len(hours) + np.arange(reach), lag])
    return np.pad(lag, ((0, 0), (0, 1)), constant_values=len(hours) + reach), hours


def starts_allowed(rules: Commitment, state: UnitState, days: Ints) -> Ints:
    allowed = np.full(len(days) + 1, -1)
    if (most := rules.max_starts_per_day) is not None:
        room = (np.bincount(days).max() + 1) // 2  # a stop must come between two starts
        if (today := max(most - state.starts_today, 0)) < room:
            allowed[1 + np.flatnonzero(np.diff(days))], allowed[0] = min(most, room), today
    return allowed
