"""The priced rows' own variables, such as renewables and shortage, as columns from zero up."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.numerics.bundle.rows import Rows


class Supplies(NamedTuple):
    """The last two for each row are endless: one takes at its floor, and one gives at its ceiling."""

    row: Ints
    sign: Floats
    cost: Floats
    width: Floats
    target: Floats
    """By row: what is left of it with all these at zero."""
    constant: float

    @classmethod
    def of(cls, rows: Rows, cap: float) -> "Supplies":
        """A row may be missed at the price `cap`, which can only lower a bound."""
        floor, ceiling = (
            np.maximum(rows.floor, -cap * rows.weight),
            np.minimum(rows.ceiling, cap * rows.weight),
        )
        every, first, piece = np.arange(len(rows.target)), rows.first[:-1], np.flatnonzero(rows.kink < np.inf)
        return cls(
            np.concatenate([np.repeat(every, np.diff(rows.first) - 1), every, every]),
            np.repeat([1.0, -1.0, 1.0], [len(piece), len(every), len(every)]),
            np.concatenate([rows.kink[piece], -floor, ceiling]),
            np.append(rows.supplied[piece + 1] - rows.supplied[piece], np.full(2 * len(every), np.inf)),
            rows.target - rows.supplied[first],
            float(rows.spent[first].sum()),
        )

    def bounded(self, prices: Floats, cut_prices: Floats, in_cuts: Floats) -> tuple[Floats, Floats]:
        """The nearest prices at which no endless column would pay. `in_cuts` is by cut and column."""
        floor, ceiling = -self.cost[-2 * len(prices) : -len(prices)], self.cost[-len(prices) :]
        endless = in_cuts[:, -len(prices) :]
        too_high = np.einsum("k,kr->r", cut_prices, endless) > ceiling - floor
        cut_prices = np.where(endless[:, too_high].any(axis=1), 0.0, cut_prices)
        return np.clip(prices, floor, ceiling - np.einsum("k,kr->r", cut_prices, endless)), cut_prices

    def value(self, prices: Floats, cut_prices: Floats, in_cuts: Floats) -> float:
        """The rows' part of the dual function, at `bounded` prices."""
        reduced = self.cost - self.sign * prices[self.row] - np.einsum("k,kc->c", cut_prices, in_cuts)
        ends = self.width < np.inf
        earned = (np.minimum(reduced[ends], 0) * self.width[ends]).sum()
        return float(self.constant + (prices * self.target).sum() + earned)
