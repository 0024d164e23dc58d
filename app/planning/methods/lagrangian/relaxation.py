"""The dual problem under some restrictions on the units, and the blend of schedules that solves it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.lagrangian.dual import Decomposition, Map, Oracle
from app.planning.methods.lagrangian.unit.arrays import FREE, Statuses
from app.planning.numerics.bundle.blocks import blend, keep_cuts
from app.planning.numerics.bundle.method import Bundle


class Relaxation:
    def __init__(self, parts: Decomposition, bundle: Bundle, oracle: Oracle) -> None:
        self.parts, self.bundle, self.oracle = parts, bundle, oracle

    @classmethod
    def of(cls, parts: Decomposition, prices: Floats, step: float, cuts: int, threads: int, run: Map) -> "Relaxation":
        families = parts.blank_blocks(cuts)
        oracle = Oracle(parts, families, parts.statuses.copy(), threads, run)
        bundle = Bundle(parts.rest.rows, families, oracle, prices, step)
        bundle.restart()
        return cls(parts, bundle, oracle)

    def copy(self, threads: int = 1, run: Map = map) -> "Relaxation":
        families = [family.copy() for family in self.bundle.families]
        oracle = Oracle(self.parts, families, self.statuses.copy(), threads, run)
        return Relaxation(self.parts, replace(self.bundle, families=families, oracle=oracle), oracle)

    @property
    def statuses(self) -> Statuses:
        return self.oracle.statuses

    def share_on(self) -> Floats:
        """By unit and point: how much of the blend has the unit on."""
        share = np.empty(self.statuses.shape)
        blend(self.bundle.families[0], share)
        return share

    def restrict(self, unit: int, statuses: Statuses) -> None:
        """Call `bundle.restart` once all the restrictions have been made."""
        self.statuses[unit] = statuses
        blocks, ruled = self.bundle.families[0], np.flatnonzero(statuses != FREE)
        on = blocks.vector[unit, : blocks.count[unit], -len(statuses) :][:, ruled]
        keep_cuts(blocks, unit, np.flatnonzero((np.abs(on - statuses[ruled]) < 1e-9).all(axis=1)))
