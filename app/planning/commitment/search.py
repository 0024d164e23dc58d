"""Prices first, then plans, from the cheapest way of finding one to the dearest."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import count

import numpy as np

from app.model.arrays import Bools, Floats
from app.planning.commitment.branching.master import Master
from app.planning.commitment.branching.tree import Tree
from app.planning.commitment.dive import Dive
from app.planning.commitment.dual import Map
from app.planning.commitment.record import FinishedError, Record
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError
from app.planning.commitment.rounding import rounded
from app.planning.commitment.unit.arrays import FREE, ON, Statuses, is_on, level_in
from app.planning.formulation.dispatch import Dispatcher
from app.planning.formulation.whole import Dispatched

_FIRST_ITERATIONS = 100
_MOST_SETBACKS = 6
_MOST_PRICES_TO_BRANCH = 400  # with more, a node takes as long as a dive
_PATIENCE, _PATIENCE_WITHOUT_PLAN = 16, 3
_DECISIONS_PER_ROUND = 400  # of patience: the smaller the case, the sooner a MILP is the quicker way


class Search:
    def __init__(self, root: Relaxation, dispatcher: Dispatcher, record: Record, seed: int) -> None:
        self.root, self.dispatcher, self.record = root, dispatcher, record
        self.parts, self.points = root.parts, root.parts.points
        self.rng = np.random.default_rng(seed)
        self._patience = min(_PATIENCE, 1 + root.statuses.size // _DECISIONS_PER_ROUND)
        self.counts: Counter[str] = Counter()
        self.contested = np.zeros(root.statuses.shape, dtype=bool)
        """Where the blend, or some plan, has differed from the best plan."""

    def find_prices(self, share_of_gap: float, most: int = _FIRST_ITERATIONS) -> None:
        record = self.record

        def after_each() -> None:
            record.raise_bound(self.root.bundle.value)
            record.evaluations += 1
            record.check()

        record.raise_bound(self.root.bundle.value)
        self.root.settle(lambda: share_of_gap * record.allowance, most, after_each)

    def find_first_plan(self) -> None:
        """Has on all that the blend has on at all, and what higher prices draw in where that is short."""
        root, record, units = self.root, self.record, np.arange(self.parts.units)
        prices, layout = root.bundle.centre, self.parts.layout
        with suppress(NoDualError):
            on = rounded(root, root.share_on(), threshold=0.01)
            for attempt in range(_MOST_SETBACKS):
                found = self._dispatch(on)
                self.counts["dispatches"] += 1
                record.offer(found)
                record.check()
                if not found.missing or (short := self._by_row(found)).min() < 0 or self.parts.late.any():
                    return
                # Energy too where reserve is short: a unit that starts lets the others hold more.
                wanted = np.isin(layout.point, layout.point[short > 0])
                prices = prices + wanted * layout.weight * root.scale.price * 3**attempt
                kept = np.where(is_on(on), ON, self.parts.statuses)
                on = root.oracle.commitment(units, prices, kept, root.oracle.no_bias)

    def dive_once(self) -> None:
        self._dives([(None, None)], map)

    def branch(self) -> None:
        """Cuts and branches while that keeps narrowing the gap. It knows neither levels nor late starts."""
        record, parts, failures = self.record, self.parts, 0
        if len(parts.layout.point) > _MOST_PRICES_TO_BRANCH or parts.late.any() or parts.levels.counts.any():
            return
        with suppress(NoDualError):
            tree = Tree(Master(self.root, record))
            while tree.open and failures < self._patience:
                before, first = record.cost - record.bound, tree.nodes
                self._plunge(tree)
                # As much work again on the bound, and as much on parts of the best plan.
                work = left = tree.nodes - first
                while tree.open and tree.nodes < first + 2 * work:
                    self._try(tree.branch())
                while record.best and left > 0 and self.points.steps > 4:
                    self._plunge(window := Tree(tree.master, self._window()))
                    left -= window.nodes
                failures = 0 if record.cost - record.bound < 0.95 * before else failures + 1

    def find_plans(self, run: Map) -> None:
        """Dives from the root, and again within windows of the best plan, while that keeps paying.

        Where the oracle is too quick to share out, dives run in pairs instead, whatever the threads.
        """
        record, lanes = self.record, 2 if self.parts.is_small else 1
        self.find_prices(0.002)
        failures = 0
        for number in count():
            before, in_window = record.cost, record.best and number % 2 and self.points.steps > 4
            starts = [(self._window() if in_window else None, rng) for rng in self.rng.spawn(lanes)]
            self._dives(starts, run if lanes > 1 else map)
            failures = 0 if before - record.cost > 0.02 * (record.cost - record.bound) else failures + 1
            # With no plan in sight, the MILP of a small case is the quicker way to one.
            if failures >= (
                self._patience if record.best or not self.parts.is_small else _PATIENCE_WITHOUT_PLAN
            ):
                return

    def polish(self) -> None:
        """A MILP over the contested decisions alone. It can improve the plan, never the bound."""
        record = self.record
        if record.best is None:
            return
        share = self.root.share_on()
        free = self.contested | (np.abs(share - is_on(self._best_statuses())) > 1e-3)
        self.counts["restricted_milps"] += 1
        on, levels = record.best.on, record.best.levels
        record.offer(
            self.dispatcher.dispatch(
                on, levels=levels, free=free[:, self.points.of_path], limits=record.limits, gap=record.gap / 4
            )
        )
        record.check()

    def _plunge(self, tree: Tree) -> None:
        self.counts["plunges"] += 1
        self._try(tree.plunge())

    def _try(self, on: Statuses | None) -> None:
        if on is not None:
            self.counts["dispatches"] += 1
            self._offer(on, self._dispatch(on))
        self.record.check()

    def _dives(self, starts: Sequence[tuple[Statuses | None, np.random.Generator | None]], run: Map) -> None:
        record = self.record
        for dive, plans in list(run(lambda start: self._dive(*start), starts)):
            self.counts.update(dives=1, dispatches=len(plans))
            record.evaluations += dive.relaxation.bundle.evaluations - self.root.bundle.evaluations
            for on, found in plans:
                self._offer(on, found)
        record.check()

    def _offer(self, on: Statuses, found: Dispatched) -> None:
        if self.record.best and found.cost < np.inf:
            self.contested |= on != self._best_statuses()
        self.record.offer(found)

    def _dive(
        self, statuses: Statuses | None, rng: np.random.Generator | None
    ) -> tuple[Dive, list[tuple[Statuses, Dispatched]]]:
        record, plans = self.record, []
        dive = Dive(self.root.copy(), record.allowance, rng, record.check)
        with suppress(FinishedError, NoDualError):  # the other lane's plan must still be heard
            if statuses is not None:
                dive.restrict(statuses)
            while (on := dive.descend(record.cost)) is not None:
                if record.best and (on == self._best_statuses()).all():
                    break
                found = self._dispatch(on)
                plans.append((on, found))
                if not found.missing or dive.setbacks == _MOST_SETBACKS:
                    break
                dive.back_off(self._by_row(found))
        return dive, plans

    def _dispatch(self, on: Statuses) -> Dispatched:
        limits, gap = self.record.limits, self.record.gap / 4
        by_path = on[:, self.points.of_path]
        return self.dispatcher.dispatch(is_on(by_path), levels=level_in(by_path), limits=limits, gap=gap)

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
        on, levels = self.record.best.on, self.record.best.levels
        statuses[:, self.points.of_path] = on if levels is None else np.where(levels > 0, FREE + levels, on)
        return statuses

    def _window(self) -> Statuses:
        """The best plan, but free for a random stretch of the horizon."""
        steps = self.points.steps
        length = int(self.rng.integers(steps // 4, steps // 2 + 1))
        first = np.clip(self.rng.integers(-length // 2, steps - length // 2), 0, steps - length)
        inside: Bools = (first <= self.points.step) & (self.points.step < first + length)
        return np.where(inside, self.parts.statuses, self._best_statuses())
