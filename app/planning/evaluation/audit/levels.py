"""Units with fixed output levels: that they are at one, and stay there long enough."""

import numpy as np

from app.model.commitment import OutputLevel
from app.planning.evaluation.audit.fleet import Fleet
from app.planning.evaluation.audit.tolerance import HOURS_TOLERANCE

_OFF = -1


def check_levels(alone: Fleet, levels: list[OutputLevel]) -> None:
    """`alone` holds one unit."""
    replay = alone.replay
    state = replay.case.scenario_set.initial_state.thermal_units[alone.names[0]]
    outputs = np.array([level.output_mw for level in levels])
    distance = np.abs(alone.output[..., np.newaxis] - outputs)
    alone.require("levels", distance.min(axis=-1) * alone.on)
    if alone.counts_towards is not None:
        alone.require("no reserve at fixed levels", alone.decided("reserve_mw"))

    at = np.where(alone.on > 0, distance.argmin(axis=-1), _OFF)
    before = np.roll(at, 1, axis=2)
    before[:, :, 0] = np.abs(state.output_mw - outputs).argmin() if state.on else _OFF
    clock = replay.layout.timeline.elapsed_hours[:-1]
    first = -(state.hours if state.hours_at_level is None else state.hours_at_level)
    arrived = np.roll(np.maximum.accumulate(np.where(at != before, clock, first), axis=2), 1, axis=2)
    arrived[:, :, 0] = first
    for number, level in enumerate(levels):
        early = level.min_hours - (clock - arrived)
        is_early = (before == number) & (at != number) & (early > HOURS_TOLERANCE)
        alone.require_exactly(f"levels[{number}].min_hours", "hours", np.where(is_early, early, 0.0))
