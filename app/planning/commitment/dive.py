"""From a blend of schedules to one commitment.

At the best prices only a few units blend schedules. The largest of them is settled one way, and the prices
move so that the others make up for it; then the next, until what is left is too small to matter.

A sliver of one unit often covers the last MW of a row. Rounding it away only hands the sliver to the next
unit, so the dive asks for a small margin, and stops as soon as rounding would use up no more than that.
"""

from collections.abc import Callable

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rounding import doubt_in, rounded
from app.planning.commitment.unit.arrays import FREE, OFF, Statuses, is_on

_ITERATIONS = 15
_MOST_HESITATIONS = 6
# As shares of the allowance: what the margin may cost, and the leap that calls for second thoughts.
_MARGIN_COST, _LEAP = 0.1, 0.15
_LARGEST_MARGIN = 0.002  # of the fleet's capacity


class Dive:
    def __init__(
        self,
        relaxation: Relaxation,
        allowance: float,
        rng: np.random.Generator | None,
        check: Callable[[], None],
    ) -> None:
        """`allowance` is the gap aimed at, in money. With `rng`, order and rounding vary."""
        self.relaxation, self.allowance, self.rng, self.check = relaxation, allowance, rng, check
        self.parts, self.scale = relaxation.parts, relaxation.scale
        self.on_tree = len(self.parts.points.shared.length) > 1
        # A blend meets thousands of rows only roughly, which hides the cost of rounding down.
        self.threshold = 0.2 if self.on_tree else 0.5
        self.negligible = (
            allowance * (rng.uniform(0.1, 1) if rng else 0.5) * (1 if relaxation.is_sharp else 0.1)
        )
        self.setbacks = 0
        self.margin = self._first_margin() * (rng.uniform(0.3, 1.5) if rng else 1)

    def descend(self, cutoff: float) -> Statuses | None:
        """A commitment, by unit and point; None once it can no longer cost less than `cutoff`."""
        relaxation, bundle, hesitations, batch = self.relaxation, self.relaxation.bundle, 0, 1
        for _ in range(10 * self.parts.units + 20):
            if (before := self._bound) >= cutoff:
                return None
            share = relaxation.share_on()
            doubt = doubt_in(relaxation, share)
            at_stake = (
                self.scale.price * self.scale.capacity * (doubt * self.parts.layout.point_weight).sum(axis=1)
            )
            if at_stake.sum() <= self.negligible:
                hesitations += 1
                if not relaxation.is_sharp or hesitations > _MOST_HESITATIONS or self._can_round(share):
                    break
            if at_stake.any():
                self._settle_units(share, doubt, self._next_units(at_stake, batch))
                batch = 2 * batch if self._bound - before < self.allowance / 100 else max(1, batch // 2)
                batch = min(batch, 1 + self.parts.units // 100)
            else:  # prices creep when only a little is missing
                bundle.step *= 5
                relaxation.settle(lambda: 0.0, 3, self.check)
        if self.on_tree:  # a unit settled early may since have come to be needed at some node
            chosen = self._all_rounded()
            self.restrict(np.where(is_on(chosen), chosen, self.parts.statuses))
        return self._all_rounded()

    def _all_rounded(self) -> Statuses:
        return rounded(self.relaxation, self.relaxation.share_on(), self.threshold / 5)

    def restrict(self, statuses: Statuses) -> None:
        bundle = self.relaxation.bundle
        bundle.rows = bundle.rows._replace(target=self.parts.rest.rows.target + self.margin)
        self.relaxation.restrict(statuses)
        self.relaxation.settle(lambda: self.allowance / 100, _ITERATIONS, self.check)

    def _settle_units(self, share: Floats, doubt: Floats, units: Ints) -> None:
        """Rounds to the nearer side. If the bound leaps, tries up and down too, and keeps the best."""
        bundle = self.relaxation.bundle
        # On a tree some node is always in doubt again, so a unit is settled everywhere at once.
        settled = (doubt[units] > 0) | self.on_tree
        choices: list[Statuses] = []
        for threshold in (self.threshold * (self.rng.uniform(0.5, 1.3) if self.rng else 1), 0.01, 0.99):
            statuses = self.relaxation.statuses.copy()
            statuses[units] = np.where(
                settled, rounded(self.relaxation, share, threshold, units, threshold), statuses[units]
            )
            if not any((statuses == other).all() for other in choices):
                choices.append(statuses)

        centre, acceptable, tried = bundle.centre, self._bound + _LEAP * self.allowance, []
        for statuses in choices:
            bundle.centre = centre
            self.restrict(statuses)
            tried.append((self._bound + bundle.promise, bundle.centre, statuses))
            if self._bound <= acceptable:
                return
        _, bundle.centre, best = min(tried, key=lambda each: each[0])
        if best is not choices[-1]:
            self.restrict(best)

    @property
    def _bound(self) -> float:
        """On the cost of any plan that this dive can still reach, margin aside."""
        bundle = self.relaxation.bundle
        return float(
            bundle.value - (bundle.centre * (bundle.rows.target - self.parts.rest.rows.target)).sum()
        )

    def _first_margin(self) -> Floats:
        """On the reserves, or else on demand: what a little of the allowance buys, or the blend misses."""
        layout, bundle = self.parts.layout, self.relaxation.bundle
        held = layout.is_reserve if layout.is_reserve.any() else ~layout.is_reserve
        price = np.maximum(np.abs(bundle.centre), 0.02 * self.scale.price * layout.weight)[held].sum()
        bought = min(_MARGIN_COST * self.allowance / price, _LARGEST_MARGIN * self.scale.capacity.sum())
        noise = np.abs(np.bincount(layout.point, bundle.imbalance)[layout.point[held]]).mean()
        margin: Floats = held * max(bought, 2 * noise)
        return margin

    def _can_round(self, share: Floats) -> bool:
        """Whether the margin covers what rounding takes away, wherever capacity is scarce."""
        layout, bundle = self.parts.layout, self.relaxation.bundle
        lost = (self.scale.capacity[:, np.newaxis] * (share - (share > self.threshold / 5))).sum(axis=0)
        asked = bundle.rows.target - self.parts.rest.rows.target
        short = lost + np.bincount(layout.point, bundle.imbalance - asked)
        return bool((short[layout.point[(self.margin > 0) & (bundle.centre > 0)]] <= 0).all())

    def back_off(self, missing: Floats) -> None:
        """Some rows could not be met. Asks more of them, and at length frees what was settled there."""
        relaxation, bundle, layout = self.relaxation, self.relaxation.bundle, self.parts.layout
        self.setbacks += 1
        self.negligible /= 4
        self.margin = self.margin + 1.5 * missing + np.sign(missing) * self.margin.max()
        bundle.centre = bundle.centre + np.sign(missing) * layout.weight * self.scale.price * 2**self.setbacks
        statuses = relaxation.statuses.copy()
        if self.setbacks > 1:
            too_low = (statuses == OFF) | (statuses > FREE)
            for may_be_wrong, rows in ((too_low, missing > 0), (is_on(statuses), missing < 0)):
                against = np.isin(layout.points.step, layout.points.step[layout.point[rows]]) & may_be_wrong
                statuses[against] = self.parts.statuses[against]
            self.threshold *= 0.5 if (missing > 0).any() else 1.3
        self.restrict(statuses)

    def _next_units(self, at_stake: Floats, batch: int) -> Ints:
        """The largest units in doubt, and with them those so slight that they need no round of their own."""
        size = self.scale.capacity * (self.rng.lognormal(0, 0.5, len(at_stake)) if self.rng else 1)
        doubtful = np.flatnonzero(at_stake > 0)
        doubtful = doubtful[np.argsort(-size[doubtful], kind="stable")]
        return doubtful[
            : batch + np.count_nonzero(np.cumsum(at_stake[doubtful[batch:]]) <= self.negligible / 2)
        ]
