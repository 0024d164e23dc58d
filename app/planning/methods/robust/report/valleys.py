"""A valley, or any other network of stores, against prices."""

from functools import cached_property

import numpy as np
from scipy import sparse

from app.model.arrays import Floats
from app.planning.commitment.rest import Network, NoDualError
from app.planning.numerics.program import LinearProgram
from app.planning.numerics.warm import WarmProgram

# The square of the distance from an anchor is made of pieces, so that the simplex method can start warm.
# Their widths, and the distances whose slopes they take, are shares of the valley's greatest output.
_WIDTHS, _SLOPES = np.array([0.15, 0.35, np.inf]), np.array([0.05, 0.325, 0.75])


class Valley:
    def __init__(self, network: Network, weight: Floats) -> None:
        self.network, self._weight = network, weight[network.rows]
        self._free = WarmProgram(network.program)
        self._mw = float(np.abs(network.supply.data).max(initial=0)) or 1.0
        """The unit of the anchor's rows and columns."""
        self._size = 0.0

    def solve(self, prices: Floats, stiffness: float, centre: Floats) -> Floats:
        """Its columns. It must have been solved with no stiffness first, which shows how large it is."""
        network, solver = self.network, self._free
        costs = network.program.cost - network.scale * (network.supply.T @ prices[network.rows])
        if stiffness and len(centre):
            solver, rows = self._held, len(network.program.row_lower) + np.arange(len(centre))
            solver.set_row_bounds(rows, centre / self._mw, centre / self._mw)
            pieces = np.outer(np.tile(_SLOPES, 2) * self._reach, self._weight).ravel()
            costs = np.append(costs, stiffness * pieces * self._mw * network.scale)
        solver.set_costs(np.arange(len(costs)), costs)
        if (solution := solver.solve()).status != "optimal":
            raise NoDualError
        x = solution.x[: len(network.columns)]
        self._size = max(self._size, float(np.abs(network.supply @ x).max(initial=0)))
        return x

    @cached_property
    def _reach(self) -> float:
        return self._size or 1.0

    @cached_property
    def _held(self) -> WarmProgram:
        program, steps = self.network.program, len(self._weight)
        widths = np.repeat(np.tile(_WIDTHS, 2), steps) * self._reach / self._mw
        pieces = sparse.hstack([sign * sparse.eye_array(steps) for sign in np.repeat([1, -1], len(_WIDTHS))])
        return WarmProgram(
            LinearProgram(
                np.append(program.cost, np.zeros(len(widths))),
                np.append(program.lower, np.zeros(len(widths))),
                np.append(program.upper, widths),
                sparse.block_array(
                    [[program.matrix, None], [self.network.supply / self._mw, pieces]], format="csr"
                ),
                np.append(program.row_lower, np.zeros(steps)),
                np.append(program.row_upper, np.zeros(steps)),
            )
        )
