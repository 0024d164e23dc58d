"""The dual problem under some restrictions on the units, and the blend of schedules that solves it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.dual import Decomposition, Map, Oracle
from app.planning.commitment.merit_order import Scale
from app.planning.commitment.unit.arrays import FREE, Statuses, is_on, level_in
from app.planning.numerics.bundle.blocks import blend, keep_cuts
from app.planning.numerics.bundle.method import Bundle

# With few prices the master is cheap, and worth solving well. With many, more cuts are needed instead.
_FEW_PRICES = 1000
_LIKELY_PRICE_ERROR = 0.05


@dataclass(frozen=True)
class Relaxation:
    parts: Decomposition
    scale: Scale
    bundle: Bundle
    oracle: Oracle

    @classmethod
    def of(cls, parts: Decomposition, scale: Scale, prices: Floats, threads: int, run: Map) -> "Relaxation":
        cuts, sweeps = (12, (8, 8)) if len(prices) <= _FEW_PRICES else (20, (4, 0))
        families, rows = parts.blank_blocks(cuts), parts.rest.rows
        oracle = Oracle(parts, families, parts.statuses.copy(), threads, run)
        # Any prices give a bound, so capping them is safe, and it keeps an impossible schedule finite.
        cap = scale.highest_price * rows.weight
        rows = rows._replace(floor=np.maximum(rows.floor, -cap), ceiling=np.minimum(rows.ceiling, cap))
        bundle = Bundle(rows, families, oracle, prices, scale.step, sweeps, adapts=len(prices) > _FEW_PRICES)
        bundle.restart()
        return cls(parts, scale, bundle, oracle)

    def copy(self) -> "Relaxation":
        families = [family.copy() for family in self.bundle.families]
        oracle = Oracle(
            self.parts, families, self.statuses.copy(), len(self.oracle.scratches), self.oracle.run
        )
        return replace(self, bundle=replace(self.bundle, families=families, oracle=oracle), oracle=oracle)

    @property
    def statuses(self) -> Statuses:
        return self.oracle.statuses

    @property
    def is_sharp(self) -> bool:
        """Whether there are so few prices that the blend meets its rows closely within a few iterations."""
        return len(self.bundle.centre) <= _FEW_PRICES

    def settle(self, tolerance: Callable[[], float], most: int, after_each: Callable[[], None]) -> None:
        """Iterates until the bound seems within `tolerance`, in money, of the best that prices can give."""
        for count in range(most):
            self.bundle.iterate()
            after_each()
            if count and self.bundle.unsettled(_LIKELY_PRICE_ERROR * self.scale.price) <= tolerance():
                return

    def share_on(self) -> Floats:
        """By unit and point: how much of the blend has the unit on."""
        share = np.empty(self.statuses.shape)
        blend(self.bundle.families[0], share)
        return share

    def mean_output(self) -> Floats:
        """The blend's, by unit and point."""
        blocks = self.bundle.families[0]
        vector = np.empty(blocks.vector.shape[::2])
        blend(blocks, vector)
        return vector[:, : len(self.parts.points)]

    def restrict(self, statuses: Statuses) -> None:
        """Keeps the units to other statuses from now on. Only cuts that agree with them stay."""
        blocks, points = self.bundle.families[0], statuses.shape[1]
        for unit in np.flatnonzero((statuses != self.statuses).any(axis=1)).tolist():
            cuts, level = blocks.vector[unit, : blocks.cuts[unit]], level_in(statuses[unit])
            agrees = (np.abs(cuts[:, -points:] - is_on(statuses[unit])) < 1e-9) | (statuses[unit] == FREE)
            if level.any():
                agrees &= (np.abs(cuts[:, :points] - self.parts.levels.output[unit, level]) < 1e-9) | (
                    level == 0
                )
            keep_cuts(blocks, unit, np.flatnonzero(agrees.all(axis=1)))
        self.statuses[:] = statuses
        self.bundle.step = self.scale.step * (3 if self.is_sharp else 1)
        self.bundle.restart()

    def is_at_cap(self) -> bool:
        """Whether some price has gone as far as it may, which suggests that no schedule can meet its row."""
        return bool((np.abs(self.bundle.centre) >= self.scale.highest_price * self.parts.layout.weight).any())
