"""From the share of a blend that has each unit on to schedules that keep the units' own rules."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.unit.arrays import ON, Statuses

_WHOLE = 1e-3


def rounded(relaxation: Relaxation, share: Floats, threshold: float, units: Ints | None = None) -> Statuses:
    """Each unit's own program, paid to be on where its share passes the threshold, and off elsewhere."""
    parts, scale, steps = relaxation.parts, relaxation.scale, relaxation.parts.points.steps
    units = np.arange(parts.units) if units is None else units
    is_late = parts.late[units]
    late = units[is_late]
    if len(late):  # being on costs the plan nothing, but every path must then pay for it
        share = share.copy()
        on_paths = share[late, steps:].reshape(len(late), -1, steps).mean(axis=1)
        share[late, :steps] = np.clip(on_paths, share[late, :steps] - 0.4, share[late, :steps])
    leaning = np.where(share > threshold, (threshold - share) / (1 - threshold), 1 - share / threshold)
    bias = 3 * scale.price * scale.capacity[:, np.newaxis] * parts.layout.point_weight * leaning
    on = relaxation.oracle.commitment(units, relaxation.bundle.centre, relaxation.statuses, bias)
    if len(late):
        statuses, planned = parts.statuses.copy(), np.tile(on[is_late, :steps], len(parts.points) // steps)
        statuses[late] = np.where(planned == ON, ON, statuses[late])
        statuses[late, :steps] = planned[:, :steps]
        on[is_late] = relaxation.oracle.commitment(late, relaxation.bundle.centre, statuses, bias)
    return on


def doubt_in(relaxation: Relaxation, share: Floats) -> Floats:
    """How far each share is from a whole answer; for a late start, also from its tie to the plan."""
    doubt: Floats = np.minimum(share, 1 - share)
    doubt[doubt < (_WHOLE if relaxation.is_sharp else 10 * _WHOLE)] = 0
    steps = relaxation.parts.points.steps
    for unit in np.flatnonzero(relaxation.parts.late):
        by_path = share[unit].reshape(-1, steps)
        if (by_path < by_path[0] - _WHOLE).any():
            doubt[unit] = np.maximum(doubt[unit], 0.5 * np.tile(by_path[0], len(by_path)))
    return doubt
