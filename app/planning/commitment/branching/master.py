"""Column generation: the blend's prices go to the blocks, and their better answers into the blend."""

import numpy as np

from app.model.arrays import Bools, Floats
from app.planning.commitment.branching.covers import WHOLE, knapsacks, most_violated
from app.planning.commitment.branching.phases import PHASES, Phases
from app.planning.commitment.branching.program import BlendProgram, Cuts
from app.planning.commitment.branching.supplies import Supplies
from app.planning.commitment.dual import Oracle
from app.planning.commitment.record import Record
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError
from app.planning.commitment.unit.arrays import Statuses
from app.planning.numerics.bundle.blocks import Blocks

_MOST_ITERATIONS = 40
_SCARCE = 0.01  # of the usual price: rows with capacity to spare are cheaper, and give no useful cut
_DEARER = 100  # than the highest price, to miss a row: even a few kW must not seem worth it
_DUST = 1e-6  # of a unit's size: a plan may miss a row by rounding, and must not be cut off for it


class Master:
    def __init__(self, root: Relaxation, record: Record) -> None:
        parts = self.parts = root.parts
        self.record, self.scale, self.prices = record, root.scale, root.bundle.centre
        self.families = parts.blank_blocks(1)
        self.oracle = Oracle(
            parts, self.families, parts.statuses.copy(), len(root.oracle.scratches), root.oracle.run
        )
        self.phases = Phases.of(parts.fleet, parts.points)
        self.supplies = Supplies.of(parts.rest.rows, _DEARER * root.scale.highest_price)
        self.usual_prices = root.scale.price * parts.layout.weight
        self.last_cut = np.zeros(self.phases.room.shape)
        """The shares for which each point's cuts were last sought."""
        self.knapsacks = knapsacks(parts, self.phases)
        blocks, mw = sum(len(family.cuts) for family in self.families), float(root.scale.capacity.mean())
        money = root.scale.price * mw * float(parts.layout.weight.mean())
        self.program = BlendProgram(self.supplies, blocks, len(parts.points), mw, money)
        self._add(list(root.bundle.families))
        self._restrict(parts.statuses)
        self.blend = self.program.solve()

    def settle(self, statuses: Statuses, bound: float, tolerance: float, cutoff: float) -> float:
        """Raises a bound on the plans with those statuses, until it is near the blend's cost or `cutoff`."""
        if (statuses != self.oracle.statuses).any():
            self._restrict(statuses)
        for _ in range(_MOST_ITERATIONS):
            blend = self.blend = self.program.solve()
            cost, cuts = blend.cost + self.parts.rest.constant, self.program.cuts
            if cost - bound <= tolerance:
                return bound
            self.prices, cut_prices = self.supplies.bounded(blend.prices, blend.cut_prices, cuts.supplies)
            bound = max(bound, self._evaluate(cut_prices))
            self._add(self.families, cut_prices=cut_prices, by=tolerance / 100)
            self.record.evaluations += 1
            self.record.check()
            if cost - bound <= tolerance or bound >= cutoff:
                return bound
        raise NoDualError  # the blend converges too slowly here to be worth branching on

    def cut(self) -> bool:
        """Adds the cuts that the blend breaks, if any."""
        blend, supplies, units, found = self.blend, self.supplies, self.parts.units, []
        is_mixed = (blend.share[:units].max(axis=2) < 1 - WHOLE).any(axis=0)
        is_mixed &= (np.abs(blend.share[:units] - self.last_cut) > WHOLE).any(axis=(0, 2))
        self.last_cut[:, is_mixed] = blend.share[:units, is_mixed]
        gives, dust = supplies.sign > 0, _DUST * self.program.mw
        # A variable in use is counted at its most, and any other as bought.
        is_counted = gives & (blend.supplied > dust)
        counted = np.bincount(supplies.row, np.where(is_counted, supplies.width, 0.0))
        own = self.parts.rest.rows.target - supplies.target + counted
        is_scarce = blend.prices > _SCARCE * self.usual_prices
        for point, rows, need, offer in self.knapsacks:
            if (
                not (is_mixed[point] and is_scarce[rows].any())
                or (left := need - own[rows].sum() - dust) <= 0
            ):
                continue
            if cover := most_violated(offer, blend.share[:units, point], left):
                worth, largest = np.zeros((self.program.blocks, PHASES)), max(np.abs(cover.worth).max(), 1)
                worth[:units] = cover.worth
                bought = cover.per_mw * (gives & ~is_counted & np.isin(supplies.row, rows))
                found.append((point, worth / largest, bought / largest, cover.least / largest))
        if found:
            self.program.add_cuts(Cuts(*map(np.array, zip(*found, strict=True))))
        return bool(found)

    def _restrict(self, statuses: Statuses) -> None:
        self.oracle.statuses[:] = statuses
        if (lacking := self.program.restrict(statuses)).any():
            self._evaluate(np.zeros(len(self.program.cuts.point)))
            self._add(self.families, lacking)

    def _evaluate(self, cut_prices: Floats) -> float:
        """The dual function, a bound whatever the prices. Leaves each block's answer in `families`."""
        cuts, units = self.program.cuts, self.parts.units
        cost = np.zeros((len(self.parts.points), units, PHASES))
        for cut in np.flatnonzero(cut_prices):
            cost[cuts.point[cut]] -= cut_prices[cut] * cuts.worth[cut, :units]
        for family in self.families:
            family.cuts[:] *= family is self.oracle.spans
        blocks = self.oracle(self.prices, *self.phases.biases(np.ascontiguousarray(cost.swapaxes(0, 1))))
        rows = self.supplies.value(self.prices, cut_prices, cuts.supplies)
        return blocks + rows + float((cut_prices * cuts.least).sum())

    def _add(
        self,
        families: list[Blocks],
        only: Bools | None = None,
        cut_prices: Floats | None = None,
        by: float = 0,
    ) -> None:
        """Their solutions: all, `only` some blocks', or those that would save the blend more than `by`."""
        first, points = 0, len(self.parts.points)
        for family in families:
            block, cut = np.nonzero(np.arange(family.cost.shape[1]) < family.cuts[:, np.newaxis])
            vector, cost, rows = family.vector[block, cut], family.cost[block, cut], family.rows[block]
            supply, phase = np.zeros((len(block), len(self.prices))), np.zeros((len(block), points), np.int8)
            np.add.at(supply, (np.arange(len(block))[:, np.newaxis], rows), vector[:, : rows.shape[1]])
            wanted = np.ones(len(block), dtype=bool) if only is None else only[first + block]
            if family is families[0]:
                on = vector[:, -points:]
                wanted &= (np.abs(on - on.round()) < 1e-9).all(axis=1)  # the bundle merges schedules
                phase = self.phases.of_schedules(block, on > 0.5)
            block, first = first + block, first + len(family.cuts)
            if cut_prices is not None:
                earned = (supply * self.prices).sum(axis=1) + self.blend.block_prices[block]
                earned += (self.program.cuts.entries(block, phase) * cut_prices).sum(axis=1)
                wanted &= cost - earned < -by
            if wanted.any():
                self.program.add_solutions(block[wanted], cost[wanted], supply[wanted], phase[wanted])
