"""The inflow that an energy reservoir cannot store, and the power that it gives.

With a = `lossless_up_to_mw` and b = `saturated_at_mw`, a flow x loses nothing up to a, x (x - a) / (2b - a)
from a to b, and all that it gains beyond b. The loss is convex, with a kink at a and none at b.
"""

import numpy as np

from app.model.arrays import Floats
from app.model.stores import RiverLosses


def power_mw(losses: RiverLosses | None, flow_mw: Floats) -> Floats:
    """Concave and never falling, so a quantile of flow gives that quantile of power."""
    if losses is None:
        return flow_mw
    start, end = losses.lossless_up_to_mw, losses.saturated_at_mw
    used = np.minimum(flow_mw, end)
    if start == end:
        return used
    power: Floats = used - used * np.maximum(used - start, 0.0) / (2 * end - start)
    return power
