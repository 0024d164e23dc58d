"""The cuts on the penalty, and the dual of the problem that has them in its place.

    value(weights) = min over schedules of cost + distance + sum of weight * cut,   weights adding up to one

Each schedule met is a cut of this function, whatever cuts and anchor it was found under. So one outer
iteration starts the next with all that it learned (section 3.2 of the report).
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import piqp

from app.model.arrays import Floats
from app.planning.methods.robust.report.subproblems import Anchor, Schedule, Subproblems
from app.planning.numerics.bundle.blocks import Blocks, offer
from app.planning.numerics.bundle.method import Bundle
from app.planning.numerics.bundle.rows import Rows

_MOST_ITERATIONS, _KEPT_SCHEDULES = 12, 60
_USED = 1e-6


@dataclass
class Cuts:
    """The penalty is at least `constant + slopes @ lacking`."""

    constant: Floats
    slopes: Floats

    def at(self, lacking: Floats) -> Floats:
        return np.asarray(self.constant + (self.slopes * lacking).sum(axis=1))

    def add(self, lacking: Floats, penalty: float, slope: Floats) -> None:
        self.constant = np.append(self.constant, penalty - (slope * lacking).sum())
        self.slopes = np.vstack([self.slopes, slope])

    def prices(self, weights: Floats) -> Floats:
        return np.asarray((weights[:, np.newaxis] * self.slopes).sum(axis=0))


class _OnSimplex(Bundle):
    """For one block, and prices that must add up to one, which a master by rows cannot see."""

    def solve_master(self) -> Floats:
        block, size = self.families[0], len(self.centre)
        count, money = block.cuts[0], 1 / self.step
        vectors = block.vector[0, :count, :size]
        mean = vectors.mean(axis=1)  # which weights that add up to one collect whatever they are
        rows, values = (
            (vectors - mean[:, np.newaxis]) / money,
            (block.cost[0, :count] - mean - self.value) / money,
        )
        solver, free = piqp.DenseSolver(), np.full(count, -np.inf)
        solver.setup(
            np.asfortranarray(np.diag(np.append(np.ones(size), 0.0))),
            np.append(-self.centre, -1.0),
            np.asfortranarray(np.append(np.ones(size), 0.0)[np.newaxis]),
            np.ones(1),
            np.asfortranarray(np.column_stack([rows, np.ones(count)])),
            free,
            values,
            np.append(np.zeros(size), -np.inf),
            np.full(size + 1, np.inf),
        )
        solver.solve()  # any weights give a bound, and any blend a schedule, so it need not be exact
        weights, blend = _shares(solver.result.x[:size], self.centre), np.eye(count)[-1]
        block.weight[0, :count] = _shares(solver.result.z_u, blend)
        self.promise = max(0.0, float((values - (rows * weights).sum(axis=1)).min()) * money)
        return weights


def _shares(values: Floats, otherwise: Floats) -> Floats:
    values = np.where(values > 0, values, 0.0)
    return np.asarray(values / values.sum()) if 0 < values.sum() < np.inf else otherwise


@dataclass
class Dual:
    subproblems: Subproblems
    cuts: Cuts
    weights: Floats
    """Of the cuts."""
    on_round: Callable[[float], None]
    """Takes the bound that each round of subproblems proves."""
    schedules: list[Schedule] = field(default_factory=list)
    blend: Floats = field(default_factory=lambda: np.empty(0))
    """The weights of the schedules in the last master problem."""
    step: float = 0.0

    def round(self, weights: Floats, anchor: Anchor | None) -> Schedule:
        schedule = self.subproblems.solve(self.cuts.prices(weights), anchor)
        value = schedule.cost + float((weights * self.cuts.at(schedule.lacking)).sum())
        self.on_round(-np.inf if anchor else value)
        return schedule

    def maximise(self, anchor: Anchor | None, tolerance: float) -> bool:
        """Says whether it came within the tolerance, in money."""
        size, schedules = len(self.cuts.constant), self._worth_keeping()
        none, places = np.empty(0), np.arange(size)
        rows = Rows.of(np.zeros(size), np.ones(size), places[:0], none, none, none)
        block = Blocks.empty(places[np.newaxis], rows.weight, len(schedules) + _MOST_ITERATIONS + 1, extra=1)

        def write(number: int) -> tuple[Floats, Floats]:
            cost = schedules[number].cost + self.subproblems.distance(schedules[number], anchor)
            return np.array([cost]), np.append(-self.cuts.at(schedules[number].lacking), number)[np.newaxis]

        def oracle(weights: Floats) -> float:
            """An anchor is followed only roughly, so an older schedule may beat the new one."""
            schedules.append(self.round(weights, anchor))
            offer(block, weights, *write(len(schedules) - 1))
            count = block.cuts[0]
            return float(
                (block.cost[0, :count] - (block.vector[0, :count, :size] * weights).sum(axis=1)).min()
            )

        block.cuts[0] = len(schedules)
        for number in range(len(schedules)):
            (block.cost[0, number],), block.vector[0, number] = write(number)
        spread = float(np.ptp(block.vector[0, 0, :size])) or 1.0
        start = np.pad(self.weights, (0, size - len(self.weights)))
        step = float(np.clip(self.step * spread, 0.1, 1e3)) / spread
        bundle = _OnSimplex(rows, [block], oracle, start, step, (0, 0), adapts=False)
        bundle.restart()
        for _ in range(_MOST_ITERATIONS):
            bundle.iterate()
            if bundle.promise <= tolerance:
                break
        bundle.solve_master()  # so that the blend counts the last schedule
        count = block.cuts[0]
        self.blend = np.zeros(len(schedules))
        self.blend[block.vector[0, :count, -1].astype(np.int64)] = block.weight[0, :count]
        self.schedules, self.weights, self.step = schedules, bundle.centre, bundle.step
        return bundle.promise <= tolerance

    def _worth_keeping(self) -> list[Schedule]:
        """Those in the blend, and the latest."""
        blend, first = (
            np.pad(self.blend, (0, len(self.schedules) - len(self.blend))),
            len(self.schedules) - _KEPT_SCHEDULES,
        )
        return [
            each for number, each in enumerate(self.schedules) if blend[number] > _USED or number >= first
        ]
