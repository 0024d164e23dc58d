"""The priced rows, with the variables that stand in one of them alone. Those need no cuts."""

from typing import NamedTuple

import numpy as np

from app.planning.compiling import inlined, kernel
from app.planning.numerics.program import Floats, Ints


class Rows(NamedTuple):
    """Row i's own variables supply `supplied[k]` while its price is between `kink[k - 1]` and `kink[k]`."""

    target: Floats
    weight: Floats
    """How large the row's price naturally is, relative to the others."""
    floor: Floats
    ceiling: Floats
    first: Ints
    kink: Floats
    """Rising, and infinite last."""
    supplied: Floats
    spent: Floats

    @classmethod
    def of(cls, target: Floats, weight: Floats, row: Ints, cost: Floats, low: Floats, high: Floats) -> "Rows":
        """Each variable adds between `low` and `high` to its row, at `cost` a unit."""
        count = len(target)
        floor, ceiling = np.full(count, -np.inf), np.full(count, np.inf)
        np.maximum.at(floor, row[low == -np.inf], cost[low == -np.inf])
        np.minimum.at(ceiling, row[high == np.inf], cost[high == np.inf])
        rest = np.where(np.isfinite(low), low, np.where(np.isfinite(high), high, 0.0))
        base, base_cost = (np.bincount(row, each, minlength=count) for each in (rest, rest * cost))

        moves = np.isfinite(high - low) & (high > low)
        row = np.append(row[moves], np.arange(count))
        cost = np.append(cost[moves], np.full(count, np.inf))
        width = np.append((high - low)[moves], np.zeros(count))
        order = np.lexsort((cost, row))
        starts = np.flatnonzero(
            np.append(True, (row[order][1:] != row[order][:-1]) | (cost[order][1:] != cost[order][:-1]))
        )
        row, kink, width = row[order][starts], cost[order][starts], np.add.reduceat(width[order], starts)
        rows = cls(
            target,
            weight,
            floor,
            ceiling,
            np.searchsorted(row, np.arange(count + 1)),
            kink,
            base[row].astype(np.float64),
            base_cost[row].astype(np.float64),
        )
        _accumulate(rows, width)
        return rows


@kernel
def _accumulate(rows: Rows, width: Floats) -> None:
    for row in range(len(rows.target)):
        for piece in range(rows.first[row], rows.first[row + 1] - 1):
            rows.supplied[piece + 1] = rows.supplied[piece] + width[piece]
            rows.spent[piece + 1] = rows.spent[piece] + width[piece] * rows.kink[piece]


@inlined
def proximal_price(rows: Rows, row: int, centre: float, step: float, missing: float) -> float:
    """Solves price = centre + step * (missing - supplied(price)), within the row's floor and ceiling."""
    piece = rows.first[row]
    price: float = centre + step * (missing - rows.supplied[piece])
    while price > rows.kink[piece]:
        price = max(rows.kink[piece], centre + step * (missing - rows.supplied[piece + 1]))
        piece += 1
    return float(min(max(price, rows.floor[row]), rows.ceiling[row]))


@kernel
def rows_value(rows: Rows, prices: Floats) -> float:
    """The rows' part of the dual function, at prices between their floors and ceilings."""
    value = 0.0
    for row in range(len(prices)):
        piece = rows.first[row]
        while prices[row] > rows.kink[piece]:
            piece += 1
        value += rows.spent[piece] + prices[row] * (rows.target[row] - rows.supplied[piece])
    return value
