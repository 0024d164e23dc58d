"""The cost of the time after the horizon: the highest of some cuts on final storage.

Constants of 1e11 would leave a solver no digits for a week's decisions. So the cut that is highest at the
initial storage is paid as it stands, and rows hold only how far the others rise above it as storage moves.
"""

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.future import FutureCost
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.plan import Key

_DUST = 1e-11  # of a store's highest value: differences this small are rounding, and would mislead scaling
_FEW_CUTS = 8  # these cost a solver less to hold than to look for


def add_future_costs(model: Builder) -> None:
    if not model.is_muted:
        for future in model.future_costs:
            _add(model, future)


def _add(model: Builder, future: FutureCost) -> None:
    stores, constants, values = future.table()
    initial = np.array([model.state.storage(*store) for store in stores])
    heights = constants - (values * initial).sum(axis=1)
    top = int(heights.argmax())
    moves = [_final(model, *store) - start for store, start in zip(stores, initial.tolist(), strict=True)]
    model.pay(Linear.of_values(heights[top : top + 1]), 1.0, model.end)
    for move, value in zip(moves, values[top].tolist(), strict=True):
        model.pay(move, -value, model.end)

    slopes, depths = values[top] - values, heights[top] - heights
    slopes[np.abs(slopes) <= _DUST * np.abs(values).max(axis=0)] = 0.0
    reach = np.array([_limits(model, *store) for store in stores]).reshape(-1, 2).T - initial
    if (rising := _may_rise(slopes, depths, reach)).any():
        _pay_excess(model, moves, slopes[rising], depths[rising])


def _final(model: Builder, kind: str, name: str) -> Linear:
    unit = getattr(model.system, kind)[name].unit
    return model.decisions[Key(kind, name, f"storage_{unit}")].take(np.array([len(model.steps) - 1]))


def _limits(model: Builder, kind: str, name: str) -> tuple[float, float]:
    store = getattr(model.system, kind)[name]
    return model.values(store.min, model.end).min(), model.values(store.max, model.end).max()


def _may_rise(slopes: Floats, depths: Floats, reach: Floats) -> Bools:
    """By cut: whether it is above the top one anywhere between the least and the greatest moves."""
    furthest = np.where(slopes > 0, reach[1], reach[0])
    rising: Bools = (slopes * furthest).sum(axis=1) > depths
    return rising


def _pay_excess(model: Builder, moves: list[Linear], slopes: Floats, depths: Floats) -> None:
    """excess >= slopes . moves - depth for each cut, and excess >= 0."""
    end, each = model.end, np.zeros(len(depths), dtype=np.int64)
    excess = model.variable(0, np.inf, end)
    model.pay(excess, 1.0, end)
    terms = [-excess.take(each)]
    for move, slope in zip(moves, slopes.T, strict=True):
        if slope.any():
            moved = model.variable(-np.inf, np.inf, end)
            model.require(moved - move, 0, 0, None, end)
            terms.append(slope * moved.take(each))
    rows = model.require(total(terms), -np.inf, depths, None, end.take(each))
    if len(rows) > _FEW_CUTS:
        model.cut_rows.append(rows)
