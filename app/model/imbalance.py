"""A zone's imbalance penalty as the highest of some affine functions."""

from collections.abc import Callable

import numpy as np

from app.model.arrays import Floats
from app.model.power import ImbalancePenalty


def affine_pieces(
    penalty: ImbalancePenalty, values: Callable[[float | str], Floats]
) -> tuple[Floats, Floats]:
    """Slopes and intercepts: with a shortage of m MW, an hour costs the highest slope x m + intercept.

    `values` gives a field by slot, as `ScenarioGraph.values` does. The results have the shape of its
    answers behind a first axis for the piece, along which slopes rise.
    """
    slopes: list[Floats] = []
    intercepts: list[Floats] = []
    for sign, pieces in ((-1.0, penalty.surplus), (1.0, penalty.shortage)):
        start, cost = values(0.0), values(penalty.cost_per_hour)
        for piece in pieces:
            price = values(piece.cost_per_mwh)
            place = 0 if sign < 0 else len(slopes)
            slopes.insert(place, sign * price)
            intercepts.insert(place, cost - price * start)
            if piece.up_to_mw is not None:
                end = values(piece.up_to_mw)
                start, cost = end, cost + price * (end - start)
    table = np.array(np.broadcast_arrays(*slopes, *intercepts))
    return table[: len(slopes)], table[len(slopes) :]
