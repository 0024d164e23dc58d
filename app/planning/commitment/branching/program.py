"""The linear program that blends the blocks' known solutions, under the cuts found so far."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.commitment.branching.phases import IDLE, PHASES
from app.planning.commitment.branching.supplies import Supplies
from app.planning.commitment.rest import NoDualError
from app.planning.commitment.unit.arrays import FREE, ON, Statuses
from app.planning.numerics.bundle.growing import GrowingProgram
from app.planning.numerics.program import LinearProgram

_SPARE_COLUMNS = 300
_NOISE = 1e-7


class Cuts(NamedTuple):
    point: Ints
    worth: Floats
    """By cut, block and phase. Blocks other than units are always `IDLE`."""
    supplies: Floats
    """By cut and column of `Supplies`."""
    least: Floats

    def entries(self, block: Ints, phase: Statuses) -> Floats:
        """By solution and cut."""
        return self.worth[np.arange(len(self.point)), block[:, np.newaxis], phase[:, self.point]]


class Blend(NamedTuple):
    cost: float
    supplied: Floats
    share: Floats
    """By block, point and phase."""
    prices: Floats
    block_prices: Floats
    cut_prices: Floats


class BlendProgram:
    """Its rows are the priced ones, one for each block's weights, and the cuts. `mw` and `money` scale it."""

    def __init__(self, supplies: Supplies, blocks: int, points: int, mw: float, money: float) -> None:
        self.supplies, self.blocks, self.mw, self.money = supplies, blocks, mw, money
        self.first_column, self.first_cut = len(supplies.row), len(supplies.target) + blocks
        target, column = np.append(supplies.target / mw, np.ones(blocks)), np.arange(self.first_column)
        matrix = sparse.csr_array((supplies.sign, (supplies.row, column)), (len(target), len(column)))
        cost, upper = supplies.cost * mw / money, supplies.width / mw
        self.program = GrowingProgram(LinearProgram(cost, np.zeros(len(cost)), upper, matrix, target, target))
        self.block, self.last_used = np.zeros((2, 0), dtype=np.int64)
        self.phase, self.solves = np.zeros((0, points), dtype=np.int8), 0
        self.cuts = Cuts(self.block, np.zeros((0, blocks, PHASES)), np.zeros((0, len(cost))), np.zeros(0))

    def add_solutions(self, block: Ints, cost: Floats, supply: Floats, phase: Statuses) -> None:
        own = block[:, np.newaxis] == np.arange(self.blocks)
        entries = np.hstack([supply / self.mw, own, self.cuts.entries(block, phase)])
        self.program.add_columns(cost / self.money, np.where(np.abs(entries) > 1e-10, entries, 0.0))
        self.block, self.phase = np.append(self.block, block), np.vstack([self.phase, phase])
        self.last_used = np.append(self.last_used, np.full(len(block), self.solves))

    def add_cuts(self, cuts: Cuts) -> None:
        entries = np.hstack([cuts.supplies * self.mw, cuts.entries(self.block, self.phase).T])
        self.program.add_rows(cuts.least, np.where(np.abs(entries) > 1e-10, entries, 0.0))
        self.cuts = Cuts(*(np.concatenate(pair) for pair in zip(self.cuts, cuts, strict=True)))

    def restrict(self, statuses: Statuses) -> Bools:
        """Bars the schedules that disagree. Returns, by block, whether no solution is left."""
        is_unit = self.block < len(statuses)
        wanted, allowed = statuses[self.block[is_unit]], np.ones(len(self.block), dtype=bool)
        allowed[is_unit] = ((wanted == FREE) | ((wanted == ON) == (self.phase[is_unit] != IDLE))).all(axis=1)
        self.program.allow(self.first_column + np.arange(len(allowed)), allowed)
        return ~np.isin(np.arange(self.blocks), self.block[allowed])

    def solve(self) -> Blend:
        if (vertex := self.program.solve()) is None:
            raise NoDualError
        self.solves += 1
        weight = vertex.x[self.first_column :]
        used, points = np.flatnonzero(weight > 0), self.phase.shape[1]
        self.last_used[used] = self.solves
        place = (self.block[used, np.newaxis] * points + np.arange(points)) * PHASES + self.phase[used]
        share = np.bincount(place.ravel(), weight[used].repeat(points), self.blocks * points * PHASES)
        duals, rows = vertex.duals * self.money, len(self.supplies.target)
        cut_prices = np.where(vertex.duals > _NOISE, duals, 0.0)[self.first_cut :]
        is_slack = vertex.activity[self.first_cut :] > self.cuts.least + 1e-3
        is_kept = self._tidy(np.abs(vertex.reduced[self.first_column :]) > _NOISE, is_slack)
        return Blend(
            vertex.objective * self.money + self.supplies.constant,
            vertex.x[: self.first_column] * self.mw,
            np.asarray(share, dtype=float).reshape(self.blocks, points, PHASES),
            duals[:rows] / self.mw,
            duals[rows : self.first_cut],
            cut_prices[is_kept],
        )

    def _tidy(self, is_idle: Bools, is_slack: Bools) -> Bools:
        """Now and then drops the columns longest out of use, and the slack cuts. Returns which cuts stay."""
        idle = np.flatnonzero(is_idle)
        if self.solves % 10 and len(idle) < 2 * _SPARE_COLUMNS:
            return np.ones(len(is_slack), dtype=bool)
        stale = np.sort(idle[np.argsort(self.last_used[idle], kind="stable")[:-_SPARE_COLUMNS]])
        self.program.drop(self.first_column + stale, self.first_cut + np.flatnonzero(is_slack))
        self.block, self.last_used = np.delete(self.block, stale), np.delete(self.last_used, stale)
        self.phase, self.cuts = (
            np.delete(self.phase, stale, axis=0),
            Cuts._make(each[~is_slack] for each in self.cuts),
        )
        return ~is_slack
