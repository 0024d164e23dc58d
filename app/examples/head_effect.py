"""Synthetic hyperplanes for a plant whose output falls with its reservoir."""

from itertools import pairwise

import numpy as np

# Flow and output at a full reservoir, as shares of their maxima. The first point is the best efficiency.
FULL_HEAD_CURVE = ((0.75, 0.81), (0.875, 0.9125), (1.0, 1.0))
BEST_YIELD = FULL_HEAD_CURVE[0][1] / FULL_HEAD_CURVE[0][0]
"""MW for each m3/s at the best efficiency, against that at full output."""


def hyperplanes(
    max_mw: float, max_m3s: float, full_hm3: float, loss_per_hm3: float
) -> list[dict[str, float]]:
    """Three planes. At high flows, each hm3 below full costs the share `loss_per_hm3` of the output.

    The first has no head term, since it would then give power, or demand flow, with the turbines shut.
    """
    points = np.array(FULL_HEAD_CURVE) * (max_m3s, max_mw)
    planes = [{"mw_per_m3s": BEST_YIELD * max_mw / max_m3s}]
    for (flow, output), (next_flow, next_output) in pairwise(points):
        slope, head = (next_output - output) / (next_flow - flow), loss_per_hm3 * output
        constant = output - slope * flow - head * full_hm3
        planes.append({"constant_mw": constant, "mw_per_m3s": slope, "mw_per_upstream_hm3": head})
    return [{key: round(float(value), 8) for key, value in plane.items()} for plane in planes]
