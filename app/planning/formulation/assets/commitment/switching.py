"""When a unit is on, starts and stops: minimum times, and the steps in which it has no choice."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.commitment import Commitment
from app.model.timeline import Timeline
from app.planning.formulation.assets.commitment.limits import UnitLimits, fits
from app.planning.formulation.builder import Builder
from app.planning.formulation.curves import HOURS_TOLERANCE
from app.planning.formulation.linear import Linear, ranges
from app.planning.formulation.rules import Firmness, Rule


@dataclass(frozen=True)
class Window:
    """For each step, those in which a switch is too recent to be undone in it. It is one of them itself."""

    first: Ints
    step: Ints
    since: Ints
    """Every such pair of a step and an earlier one."""

    @classmethod
    def of(cls, model: Builder, hours: float) -> "Window":
        begins = model.timeline.elapsed_hours[:-1]
        steps = np.arange(len(begins))
        first = np.minimum(steps, np.searchsorted(begins, begins - hours + HOURS_TOLERANCE, side="right"))
        since, step = ranges(first, steps - first + 1)
        return cls(first, step, since)

    def total(self, switches: Linear, weights: Floats | float = 1.0) -> Linear:
        return (switches.take(self.since) * weights).sum_into(self.step, len(self.first))


@dataclass(frozen=True)
class Switching:
    on: Linear
    start: Linear
    stop: Linear
    """In the first step off."""
    up: Window
    down: Window


def add_switching(model: Builder, asset: str, rules: Commitment, limits: UnitLimits) -> Switching:
    initial = limits.initial
    least_hours = rules.min_up_hours if initial.on else rules.min_down_hours
    too_soon = initial.hours + model.timeline.elapsed_hours[:-1] < least_hours - HOURS_TOLERANCE
    may_run = fits(limits.low, limits.high) & ~(too_soon & (not initial.on))
    may_stop = np.append(True, fits(limits.low[:-1], limits.shutdown[1:]))
    on = model.binary(may_run)
    start, stop = model.binary(fits(limits.low, limits.startup)), model.binary(may_stop)
    up, down = Window.of(model, rules.min_up_hours), Window.of(model, rules.min_down_hours)
    model.require(on - on.before(float(initial.on)) - start + stop, 0, 0, None)
    model.require(up.total(start) - on, -np.inf, 0, None)
    model.require(down.total(stop) + on, -np.inf, 1, None)
    if rules.max_starts_per_day is not None:
        _limit_starts(model, asset, start, rules.max_starts_per_day, initial.starts_today)

    # These are rows in MW, not bounds, so that a case with no plan can be told how much is at stake.
    def force(state: Linear, steps: Bools, mw: Floats | float, name: str, firmness: Firmness) -> None:
        model.require_where(steps, (-state + 1) * mw, Rule(asset, "MW", firmness, above=name))

    size = np.where(limits.low > 0, limits.low, np.maximum(1.0, limits.high.max(axis=0)))
    force(on, model.values(rules.must_run)[0] > 0, size, "must_run", Firmness.ORDERED)
    force(-on + 1, model.values(rules.must_off)[0] > 0, size, "must_off", Firmness.ORDERED)
    if initial.on:
        force(on, too_soon, size, "min_up_hours", Firmness.PHYSICAL)
        if not fits(initial.output_mw, limits.shutdown)[0]:
            excess = initial.output_mw - float(limits.shutdown[0])
            force(on, np.arange(len(on)) == 0, excess, "shutdown_mw", Firmness.PHYSICAL)
    return Switching(on, start, stop, up, down)


def local_days(timeline: Timeline, time_zone: str) -> Ints:
    """By step: the date on which it begins, numbered in order from 0."""
    clock = ZoneInfo(time_zone)
    dates = [begin.astimezone(clock).toordinal() for begin in timeline.step_starts()]
    return np.unique(dates, return_inverse=True)[1]


def _limit_starts(model: Builder, asset: str, start: Linear, most: int, made: int) -> None:
    day = local_days(model.timeline, model.time_zone)
    days = np.arange(day.max() + 1)
    last = np.zeros(len(days), dtype=np.int64)
    np.maximum.at(last, day, np.arange(len(day)))
    left = np.where(days == day[0], max(most - made, 0), most).astype(float)
    rule = Rule(asset, "starts", Firmness.CHOSEN, above="max_starts_per_day")
    model.require(start.sum_into(day, len(days)), -np.inf, left, rule, model.steps.take(last))
