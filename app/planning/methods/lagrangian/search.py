"""Prices first, then plans, from the cheapest way of finding one to the dearest."""

from collections import Counter

import numpy as np

from app.model.arrays import Bools, Floats
from app.planning.formulation.dispatch import Dispatcher
from app.planning.formulation.whole import Dispatched
from app.planning.methods.lagrangian.dive import Dive
from app.planning.methods.lagrangian.record import Record
from app.planning.methods.lagrangian.relaxation import Relaxation
from app.planning.methods.lagrangian.unit.arrays import Statuses

_FIRST_ITERATIONS = 60
_MOST_SETBACKS = 6
_PATIENCE = 24


class Search:
    def __init__(self, root: Relaxation, dispatcher: Dispatcher, record: Record, seed: int) -> None:
        self.root, self.dispatcher, self.record = root, dispatcher, record
        self.parts, self.points = root.parts, root.parts.points
        self.rng = np.random.default_rng(seed)
        self.counts: Counter[str] = Counter()
        self.tried: dict[bytes, Floats | None] = {}
        self.contested = np.zeros(root.statuses.shape, dtype=bool)
        """Where the blend, or some plan, has differed from the best plan."""

    def find_prices(self, share_of_gap: float, most: int = _FIRST_ITERATIONS) -> None:
        record = self.record

        def after_each() -> None:
            record.raise_bound(self.root.bundle.value)
            record.count_evaluation()

        record.raise_bound(self.root.bundle.value)
        self.root.settle(lambda: share_of_gap * record.allowance, most, after_each)

    def find_plans(self) -> None:
        """Dives from the root, and again within windows of the best plan, while that keeps paying."""
        self._dive(None, None)
        self.find_prices(0.002)
        failures = 0
        while failures < _PATIENCE:
            before = self.record.cost
            in_window = self.record.best and self.counts["dives"] % 4 and self.points.steps > 4
            self._dive(self._window() if in_window else None, self.rng)
            gained = before - self.record.cost > 0.02 * (self.record.cost - self.record.bound)
            failures = 0 if gained else failures + 1

    def polish(self) -> None:
        """A MILP over the contested decisions alone. It can improve the plan, never the bound."""
        record = self.record
        if record.best is None:
            return
        share = self.root.share_on()
        free = self.contested | (np.abs(share - self._best_statuses()) > 1e-3)
        self.counts["restricted_milps"] += 1
        on = record.best.on
        record.offer(self.dispatcher.dispatch(on, free=free[:, self.points.of_path], limits=record.limits, gap=record.gap / 4))
        record.check()

    def _dive(self, statuses: Statuses | None, rng: np.random.Generator | None) -> None:
        self.counts["dives"] += 1
        dive = Dive(self.root.copy(), self.record.allowance, rng, self.record.count_evaluation)
        if statuses is not None:
            dive.restrict(statuses)
        while (on := dive.descend(self.record.cost)) is not None:
            missing = self._dispatch(on)
            if missing is None or dive.setbacks == _MOST_SETBACKS:
                return
            dive.back_off(missing)

    def _dispatch(self, on: Statuses) -> Floats | None:
        """What each row misses, if that is why the commitment has no dispatch."""
        if on.tobytes() not in self.tried:
            self.counts["dispatches"] += 1
            found = self.dispatcher.dispatch(on[:, self.points.of_path] == 1, limits=self.record.limits)
            if self.record.best and found.cost < np.inf:
                self.contested |= on != self._best_statuses()
            self.record.offer(found)
            self.record.check()
            self.tried[on.tobytes()] = self._by_row(found) if found.missing else None
        return self.tried[on.tobytes()]

    def _by_row(self, found: Dispatched) -> Floats:
        layout = self.parts.layout
        missing = np.zeros(len(layout.point))
        for (kind, name, _), amounts in found.missing.items():
            by_point = np.zeros(len(self.points))
            by_point[self.points.of_path] = amounts
            rows = layout.rows(kind, name)
            missing[rows] = by_point[: len(rows)]
        return missing

    def _best_statuses(self) -> Statuses:
        assert self.record.best
        statuses = np.empty_like(self.root.statuses)
        statuses[:, self.points.of_path] = self.record.best.on
        return statuses

    def _window(self) -> Statuses:
        """The best plan, but free for a random stretch of the horizon."""
        steps = self.points.steps
        length = int(self.rng.integers(steps // 4, steps // 2 + 1))
        first = np.clip(self.rng.integers(-length // 2, steps - length // 2), 0, steps - length)
        inside: Bools = (first <= self.points.step) & (self.points.step < first + length)
        return np.where(inside, self.parts.statuses, self._best_statuses())
