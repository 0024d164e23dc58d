"""A committed unit's output above its minimum, and its reserve: limits, ramps and the cost curve."""

import numpy as np

from app.model.arrays import Floats
from app.planning.formulation.assets.commitment.limits import UnitLimits
from app.planning.formulation.assets.commitment.switching import Switching
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule

_FEW_PIECES = 4


class Headroom:
    """The MW above the minimum. Arrays are by step, and hold in every outcome."""

    def __init__(self, model: Builder, asset: str, limits: UnitLimits, switching: Switching) -> None:
        self.model, self.asset, self.limits, self.switching = model, asset, limits, switching
        self.steps = np.arange(len(limits.low))
        self.by_outcome = np.maximum(limits.high - limits.low, 0)
        self.most = self.by_outcome.max(axis=0)
        self.most[0] = min(self.most[0], limits.initial_above + limits.rise[0])
        self.rise, self.fall = (np.minimum(ramp, self.most.max()) for ramp in (limits.rise, limits.fall))

        self.at_start = np.clip(limits.startup - limits.low, 0, np.minimum(self.rise, self.most))
        # In the step before a stop, the ramp down holds back the output but not the reserve.
        self.before_stop = np.clip(np.append(limits.shutdown[1:], np.inf) - limits.low, 0, self.most)
        self.output_before_stop = np.minimum(self.before_stop, np.append(self.fall[1:], np.inf))

        up, risen = switching.up, np.cumsum(self.rise)
        self.after_start = self.at_start[up.since] + (risen[up.step] - risen[up.since])
        self.stays_on = up.since >= np.append(up.first[1:], 0)[up.step]
        """Both by pair of the window: the most it can reach, and whether it must also run a step later."""

    def along_curve(self, outputs: Floats, costs: Floats) -> Linear:
        """The output above the minimum, with the whole curve paid for."""
        model, low = self.model, self.limits.low
        model.pay_hourly(self.switching.on, np.interp(low, outputs, costs))
        edges = np.clip(outputs[:, np.newaxis] - low, 0, self.most)
        parts = []
        slopes = np.diff(costs) / np.diff(outputs)
        for slope, offset, width in zip(slopes, edges[:-1], np.diff(edges, axis=0), strict=True):
            parts.append(model.variable(0, width))
            model.pay_hourly(parts[-1], slope)
            if len(slopes) > 1:
                self._keep_under(parts[-1], offset, width, self.output_before_stop)
        if len(parts) <= _FEW_PIECES:
            return total([model.zero(), *parts])
        above = model.variable(0, self.most)  # keeps the other rows short
        model.require(above - total(parts), 0, 0, None)
        return above

    def limit(self, above: Linear, reserve: Linear) -> None:
        ready = above + reserve
        self._keep_under(ready, np.zeros(len(self.most)), self.most, self.before_stop)
        self.model.require_where((self.by_outcome < self.most).any(axis=0), ready - self.by_outcome)
        self._ramp(above, ready)
        self._wind_down(above)

    def _keep_under(self, amount: Linear, offset: Floats, width: Floats, before_stop: Floats) -> None:
        """Limits a band of the headroom to what can be reached since a start, and left before a stop."""
        switching, step, stays_on = self.switching, self.switching.up.step, self.stays_on
        reach = np.clip(self.after_start - offset[step], 0, width[step])
        last = np.clip(before_stop - offset, 0, width)
        known = self.steps + (last < width)
        spare, stops_next = amount - width * switching.on, switching.stop.after()
        cuts = np.maximum(np.where(stays_on, width[step], last[step]) - reach, 0)
        row = spare + (width - last) * stops_next + switching.up.total(switching.start, cuts)
        self.model.require_where(width > 0, row, known=known)

        # Where one run can have both the start and the stop, a second row gives the start its full due.
        least = width.copy()
        np.minimum.at(least, step[~stays_on], reach[~stays_on])
        if (both := (least < width) & (last < width)).any():
            starts = switching.up.total(switching.start, width[step] - reach)
            row = spare + np.maximum(least - last, 0) * stops_next + starts
            self.model.require_where(both, row, known=known)

    def _ramp(self, above: Linear, ready: Linear) -> None:
        model, switching, rise, fall = self.model, self.switching, self.rise, self.fall
        before, later = above.before(0.0), self.steps > 0
        allowed = rise * switching.on - (rise - self.at_start) * switching.start
        model.require_where(later & (rise < self.most), ready - before - allowed)
        allowed = (
            fall * switching.on.before(0.0) - (fall - np.roll(self.output_before_stop, 1)) * switching.stop
        )
        model.require_where(later & (fall < np.roll(self.most, 1)), before - above - allowed)
        if (floor := self.limits.initial_above - self.limits.fall[0]) > 1e-9:
            rule = Rule(self.asset, "MW", Firmness.PHYSICAL, above="ramp_down_mw_per_hour")
            model.require_where(~later, -above + floor, rule)

    def _wind_down(self, above: Linear) -> None:
        """Output some steps before a stop must be within ramping distance of it."""
        switching, fallen = self.switching, np.cumsum(self.fall)
        inside = switching.up.since > 0
        stop, step = switching.up.step[inside], switching.up.since[inside] - 1
        cuts = self.most[step] - self.output_before_stop[stop - 1] - (fallen[stop - 1] - fallen[step])
        stop, step, cuts = stop[cuts > 1e-9], step[cuts > 1e-9], cuts[cuts > 1e-9]
        known = self.steps.copy()
        np.maximum.at(known, step, stop)
        stops = (switching.stop.take(stop) * cuts).sum_into(step, len(known))
        row = above - self.most * switching.on + stops
        self.model.require_where(known > self.steps + 1, row, known=known)
