"""The paper's rival: keep the first plan, and cut it back where it does not fit what happens.

No plant gives more than was planned, so shortage makes up the rest; only a hard rule can force one to.
Within that a stage is as cheap as it can be at the first plan's water values, and then nearest to the plan.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Floats
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.staircase import Staircase
from app.planning.methods.rolling_horizon.programs import THRIFT
from app.planning.methods.rolling_horizon.simplex.arrays import Data, Layout, Start
from app.planning.methods.rolling_horizon.simplex.solver import Simplex
from app.planning.numerics.program import Status
from app.planning.numerics.scaling import TYPICAL_COST

_PULL = 2 * THRIFT  # towards the plan: it only breaks ties
_BARRIER = 1e3  # against giving more than was planned, as a multiple of the stage's dearest column
_SUPPLIES = ("output_mw", "discharge_mw", "buy_mw")


@dataclass(frozen=True)
class _Stage:
    rows: sparse.csr_array
    later: sparse.csr_array
    """By column of the stage: its entries in the rows of later stages."""
    supplies: sparse.csr_array
    """What each plant gives in each slot, over the stage's columns."""
    moves: Layout
    """Of the program whose columns are the moves up from the plan, those down, and each supply's excess."""

    @classmethod
    def of(cls, stairs: Staircase, stage: int, supplies: sparse.csr_array) -> "_Stage":
        columns, rows = stairs.columns_of(stage), stairs.rows_of(stage)
        own, supplies = stairs.matrix[rows][:, columns], supplies[:, columns]
        supplies = supplies[np.diff(supplies.indptr) > 0]
        supplies.data /= np.repeat(
            np.maximum.reduceat(supplies.data, supplies.indptr[:-1]), np.diff(supplies.indptr)
        )
        excess = -sparse.eye_array(supplies.shape[0])
        matrix = sparse.block_array([[own, -own, None], [supplies, -supplies, excess]], format="csr")
        later = stairs.matrix[rows.stop :][:, columns].T.tocsr()
        return cls(
            stairs.matrix[rows], later, supplies, Layout.of_one_stage(matrix, np.zeros(matrix.shape[1]))
        )


class FixedPlan:
    def __init__(self, formulation: Formulation) -> None:
        stairs, readout = formulation.staircase, formulation.readout
        self._pull = np.full(stairs.first_column[-1], _PULL)
        is_supply = np.zeros(readout.matrix.shape[0], dtype=bool)
        for key, rows in readout.rows.items():
            if key.kind == "delivery_contracts" or (key.quantity in _SUPPLIES and key.kind != "renewables"):
                is_supply[rows] = True
            elif key.kind == "zones" or key.quantity.startswith("storage_"):
                self._pull[readout.matrix[rows].indices] = 0.0
        self._staircase, supplies = stairs, readout.matrix[is_supply]
        self._stages = [_Stage.of(stairs, stage, supplies) for stage in range(stairs.stages)]

    def project(
        self, simplex: Simplex, data: Data, stage: int, first_duals: Floats, x: Floats, duals: Floats
    ) -> Status:
        """Moves a stage of `x`, the first plan, to where it keeps the rules in `data`, and prices it."""
        stairs, own = self._staircase, self._stages[stage]
        columns, rows = stairs.columns_of(stage), stairs.rows_of(stage)
        cost, lower, upper = (each[columns] for each in data)
        cost, pull = cost - own.later @ first_duals[rows.stop :], self._pull[columns]
        near = np.clip(x[columns], lower, upper)
        room, x[columns] = own.supplies @ (x[columns] - near), near
        held, each = own.rows @ x[: stairs.first_column[-1]], np.ones(len(room))
        row_lower, row_upper = (bounds[stairs.first_column[-1] :][rows] - held for bounds in data[1:])
        barrier = _BARRIER * np.abs(cost).max(initial=TYPICAL_COST)
        moves = Data(
            np.concatenate([pull + cost, pull - cost, barrier * each, np.zeros(len(held) + len(room))]),
            np.concatenate([np.zeros(2 * len(cost) + len(room)), row_lower, -np.inf * each]),
            np.concatenate([upper - near, near - lower, np.inf * each, row_upper, room]),
        )
        start, moved = Start.cold(own.moves), np.zeros(len(moves.cost))
        status = simplex.solve(own.moves, moves, start, 0, moved)
        x[columns] += moved[: len(cost)] - moved[len(cost) : 2 * len(cost)]
        duals[rows] = start.duals[: len(held)]
        return status
