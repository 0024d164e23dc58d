"""The inflow that an energy reservoir cannot store, and the power that it gives.

With a = `lossless_up_to_mw` and b = `saturated_at_mw`, a flow x loses nothing up to a, x (x - a) / (2b - a)
from a to b, and all that it gains beyond b. The loss is convex, with a kink at a and none at b.
"""

import math

import numpy as np

from app.model.arrays import Floats
from app.model.stores import RiverLosses


def loss_mw(losses: RiverLosses | None, flow_mw: Floats) -> Floats:
    """What is lost of the inflow that cannot be stored."""
    return flow_mw - power_mw(losses, flow_mw)


def power_mw(losses: RiverLosses | None, flow_mw: Floats) -> Floats:
    """What it gives: concave and never falling, so a quantile of flow gives that quantile of power."""
    if losses is None:
        return flow_mw
    start, end = losses.lossless_up_to_mw, losses.saturated_at_mw
    used = np.minimum(flow_mw, end)
    if start == end:
        return used
    power: Floats = used - used * np.maximum(used - start, 0.0) / (2 * end - start)
    return power


def loss_tangents(
    losses: RiverLosses | None, error_mw: float, most_flow_mw: float = math.inf
) -> tuple[Floats, Floats]:
    """Slopes, rising from zero, and intercepts of lines that never exceed the loss.

    Up to `most_flow_mw` their highest is within `error_mw` of it: tangents that touch a parabola c x x a
    distance d apart miss it by at most c d d / 4.
    """
    if losses is None or most_flow_mw <= losses.lossless_up_to_mw:
        return np.zeros(1), np.zeros(1)
    start, end = losses.lossless_up_to_mw, losses.saturated_at_mw
    if start == end:
        return np.array([0.0, 1.0]), np.array([0.0, -end])
    curvature, last = 1 / (2 * end - start), min(end, most_flow_mw)
    touches = np.linspace(start, last, 1 + math.ceil((last - start) * math.sqrt(curvature / error_mw) / 2))
    touches = touches[touches > 0]  # the tangent at no flow is the first line again
    return np.append(0.0, curvature * (2 * touches - start)), np.append(0.0, -curvature * touches**2)
