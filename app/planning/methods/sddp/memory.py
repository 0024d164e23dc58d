"""Inflows that depend on their past, worked out beside a stage's program rather than inside it.

A stage's *signals* are its incoming lags, and then its new values, each affine in the signals before it.
Signals feed right-hand sides and become the outgoing lags. The slopes of a cut follow by the chain rule.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, kernel
from app.planning.methods.sddp.simplex.workspace import Tableau


class Feeds(NamedTuple):
    """Each adds `weight * power(share * signal) - counted` to a row's right-hand side."""

    first: Ints
    """By stage."""
    row: Ints
    signal: Ints
    weight: Floats
    share: Floats
    bend: Floats
    top: Floats
    """Where the losses of a run of river begin, and where it is saturated. Both are infinite for no loss."""
    counted: Floats
    """What the row holds already."""


class Memory(NamedTuple):
    """A new value is `gain * (intercept + weight @ signals[source]) + offset`."""

    first_value: Ints
    lags: Ints
    """Both by stage, and for the end."""
    intercept: Floats
    weight: Floats
    source: Ints
    gain: Floats
    offset: Floats
    """Both by value and outcome."""
    low: Floats
    high: Floats
    """The predictions between which every outcome keeps the series' floor and ceiling."""
    kept: Ints
    """By stage: the signals that it hands on."""
    feeds: Feeds

    @classmethod
    def none(cls, stages: int) -> "Memory":
        zeros, table = np.zeros(stages + 1, dtype=np.int64), np.zeros((0, 0))
        ints, floats, places = np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros((stages, 0), dtype=np.int64)
        feeds = Feeds(zeros, ints, ints, floats, floats, floats, floats, floats)
        return cls(zeros, zeros, floats, table, places[:0], table, table, floats, floats, places, feeds)


class Signals(NamedTuple):
    """The outcome in hand."""

    value: Floats
    beyond: Floats
    """How far each prediction lay past `low` or `high`, where it was held."""
    slope: Floats
    fed: Floats
    lag: Floats
    """Those of a tableau."""
    fed_slope: Floats
    lag_slope: Floats

    @classmethod
    def beside(cls, tableau: Tableau, memory: Memory) -> "Signals":
        value, beyond, slope = np.zeros((3, (memory.lags[:-1] + np.diff(memory.first_value)).max() + 8))
        fed, lag = tableau.fed, tableau.lag
        return cls(value, beyond, slope, fed, lag, np.zeros_like(fed), np.zeros_like(lag))


@kernel
def reveal(memory: Memory, signals: Signals, stage: int, outcome: int, lags: Floats) -> None:
    """Sets `fed` and `lag`."""
    value, feeds, place = signals.value, memory.feeds, memory.lags[stage]
    for lag in range(place):
        value[lag] = lags[lag]
    for new in range(memory.first_value[stage], memory.first_value[stage + 1]):
        predicted = memory.intercept[new]
        for lag in range(memory.weight.shape[1]):
            predicted += memory.weight[new, lag] * value[memory.source[new, lag]]
        held = min(max(predicted, memory.low[new]), memory.high[new])
        signals.beyond[place] = predicted - held
        value[place] = memory.gain[new, outcome] * held + memory.offset[new, outcome]
        place += 1
    for lag in range(memory.lags[stage + 1]):
        signals.lag[lag] = value[memory.kept[stage, lag]]
    for row in range(len(signals.fed)):
        signals.fed[row] = 0.0
    for feed in range(feeds.first[stage], feeds.first[stage + 1]):
        power, _ = _power(feeds, feed, value[feeds.signal[feed]])
        signals.fed[feeds.row[feed]] += feeds.weight[feed] * power - feeds.counted[feed]


@kernel
def pull_back(memory: Memory, signals: Signals, stage: int, outcome: int, slopes: Floats) -> float:
    """From `fed_slope` and `lag_slope` to the slopes in the incoming lags.

    Returns what the tangent gains on its way from where predictions were held to where they lie.
    """
    slope, feeds, first, gained = signals.slope, memory.feeds, memory.first_value[stage], 0.0
    place = memory.lags[stage] + memory.first_value[stage + 1] - first
    for signal in range(place):
        slope[signal] = 0.0
    for lag in range(memory.lags[stage + 1]):
        slope[memory.kept[stage, lag]] += signals.lag_slope[lag]
    for feed in range(feeds.first[stage], feeds.first[stage + 1]):
        _, rate = _power(feeds, feed, signals.value[feeds.signal[feed]])
        slope[feeds.signal[feed]] += signals.fed_slope[feeds.row[feed]] * feeds.weight[feed] * rate
    for new in range(memory.first_value[stage + 1] - 1, first - 1, -1):
        place -= 1
        by_prediction = slope[place] * memory.gain[new, outcome]
        gained += by_prediction * signals.beyond[place]
        for lag in range(memory.weight.shape[1]):
            slope[memory.source[new, lag]] += by_prediction * memory.weight[new, lag]
    for lag in range(place):
        slopes[lag] = slope[lag]
    return gained


@inlined
def _power(feeds: Feeds, feed: int, value: float) -> tuple[float, float]:
    """The curve of `model.run_of_river`, and its slope in the value. It is concave, so costs stay convex."""
    share, bend, top = feeds.share[feed], feeds.bend[feed], feeds.top[feed]
    flow = share * value
    if flow <= bend:
        return flow, share
    if bend == top:
        return top, 0.0
    flow, reach = min(flow, top), 2 * top - bend
    return flow - flow * (flow - bend) / reach, share * 2 * (top - flow) / reach


@kernel
def reveal_rows(
    memory: Memory, signals: Signals, stage: int, outcomes: Ints, lags: Floats, fed: Floats, lag: Floats
) -> None:
    """`reveal` for a row each of `outcomes` and `lags`."""
    for row in range(len(outcomes)):
        reveal(memory, signals, stage, outcomes[row], lags[row])
        for each in range(fed.shape[1]):
            fed[row, each] = signals.fed[each]
        for each in range(lag.shape[1]):
            lag[row, each] = signals.lag[each]
