"""From the share of a blend that has each unit on to schedules that keep the units' own rules."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.unit.arrays import ON, Statuses, is_on
from app.planning.commitment.unit.programs import NO_LEVEL_BIAS

_WHOLE = 1e-3
_LEVEL_PULL = 0.3  # of the usual price, on each MW between two levels


def rounded(
    relaxation: Relaxation,
    share: Floats,
    threshold: float,
    units: Ints | None = None,
    level_threshold: float = 0.5,
) -> Statuses:
    """Each unit's own program, paid to be on where its share passes the threshold, and off elsewhere.

    The rise from each fixed level to the next is rounded in the same way.
    """
    parts, scale, steps = relaxation.parts, relaxation.scale, relaxation.parts.points.steps
    units = np.arange(parts.units) if units is None else units
    level_bias = _level_bias(relaxation, share, level_threshold)
    is_late = parts.late[units]
    late = units[is_late]
    if len(late):  # being on costs the plan nothing, but every path must then pay for it
        share = share.copy()
        on_paths = share[late, steps:].reshape(len(late), -1, steps).mean(axis=1)
        share[late, :steps] = np.clip(on_paths, share[late, :steps] - 0.4, share[late, :steps])
    bias = (
        3
        * scale.price
        * scale.capacity[:, np.newaxis]
        * parts.layout.point_weight
        * _leaning(share, threshold)
    )
    on = relaxation.oracle.commitment(units, relaxation.bundle.centre, relaxation.statuses, bias, level_bias)
    if len(late):
        statuses, planned = parts.statuses.copy(), np.tile(on[is_late, :steps], len(parts.points) // steps)
        statuses[late] = np.where(is_on(planned), ON, statuses[late])
        statuses[late, :steps] = planned[:, :steps]
        on[is_late] = relaxation.oracle.commitment(late, relaxation.bundle.centre, statuses, bias, level_bias)
    return on


def doubt_in(relaxation: Relaxation, share: Floats) -> Floats:
    """How far each share is from a whole answer, and each output from a fixed level; for a late start, also
    from its tie to the plan."""
    doubt: Floats = np.minimum(share, 1 - share)
    if relaxation.parts.levels.counts.any():
        rise, taken = _rises(relaxation, share)
        between_mw = share * (rise * np.minimum(taken, 1 - taken)).sum(axis=2)
        doubt += between_mw / relaxation.scale.capacity[:, np.newaxis]
    doubt[doubt < (_WHOLE if relaxation.is_sharp else 10 * _WHOLE)] = 0
    steps = relaxation.parts.points.steps
    for unit in np.flatnonzero(relaxation.parts.late):
        by_path = share[unit].reshape(-1, steps)
        if (by_path < by_path[0] - _WHOLE).any():
            doubt[unit] = np.maximum(doubt[unit], 0.5 * np.tile(by_path[0], len(by_path)))
    return doubt


def _leaning(share: Floats, threshold: float) -> Floats:
    return np.where(share > threshold, (threshold - share) / (1 - threshold), 1 - share / threshold)


def _rises(relaxation: Relaxation, share: Floats) -> tuple[Floats, Floats]:
    """By unit, point and level from the second: the MW above the one before, and the share of that taken."""
    output = relaxation.parts.levels.output[:, np.newaxis, 1:]
    rise = np.maximum(np.diff(output), 0)
    while_on = relaxation.mean_output() / np.maximum(share, 1e-9)
    taken = np.clip((while_on[..., np.newaxis] - output[..., :-1]) / np.maximum(rise, 1e-9), 0, 1)
    if relaxation.parts.points.plan_graph:  # the plan pays for neither output nor surplus
        taken[:, : relaxation.parts.points.steps] = 1
    return rise, taken


def _level_bias(relaxation: Relaxation, share: Floats, threshold: float) -> Floats:
    parts = relaxation.parts
    if not parts.levels.counts.any():
        return NO_LEVEL_BIAS
    rise, taken = _rises(relaxation, share)
    bias = np.zeros(parts.levels.cost.shape)
    bias[..., 2:] = np.cumsum(rise * _leaning(taken, threshold), axis=2)
    bias -= bias.min(axis=2, keepdims=True)  # so that it leans neither on nor off
    pulled: Floats = _LEVEL_PULL * relaxation.scale.price * parts.layout.point_weight[:, np.newaxis] * bias
    return pulled
