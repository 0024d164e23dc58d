"""The mean and standard deviation of a record's series by time of year, hour and type of day."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints
from app.model.seasons import Periods

_TIMES_OF_YEAR = {"hour": 12, "day": 52, "week": 52, "month": 12}
_DAY_TYPES = 3
_FEWEST = 3
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Profile:
    level: Floats
    """By time of year, hour and series."""
    day_effect: Floats
    """By type of day, hour and series."""
    deviation: Floats
    """Shaped like `level`."""
    borrowed: NDArray[np.bool_]
    """Where the record says too little, so that the nearest time of year stands in."""
    is_relative: bool
    """Whether the day's effect multiplies the level, which then cannot turn negative, or is added to it."""

    @classmethod
    def of(cls, record: Floats, periods: Periods, is_relative: bool) -> "Profile":
        """`record` is by period and series, with NaN for gaps."""
        hours = 24 if periods.period == "hour" else 1
        cell, shape = (periods.time_of_year, periods.hour), (_TIMES_OF_YEAR[periods.period], hours)
        day, seen = (periods.day_type, periods.hour), ~np.isnan(record)
        count = _sums(seen * 1.0, cell, shape)
        level = _sums(record, cell, shape) / np.maximum(count, 1)
        usual, days = np.where(seen, level[cell], np.nan), (_DAY_TYPES, hours)
        if is_relative:
            total = _sums(usual, day, days)
            effect = np.divide(_sums(record, day, days), total, out=np.ones_like(total), where=total > 0)
            apart = record - usual * effect[day]
        else:
            effect = _sums(record - usual, day, days) / np.maximum(_sums(seen * 1.0, day, days), 1)
            apart = record - usual - effect[day]
        deviation = np.sqrt(_sums(apart**2, cell, shape) / np.maximum(count - 1, 1))
        deviation[deviation <= _ROUNDING * np.nanmax(abs(record), axis=0)] = 0.0
        borrowed = count < np.minimum(_FEWEST, count.max(axis=0))
        nearest = _nearest(borrowed)
        level, deviation = (np.take_along_axis(table, nearest, axis=0) for table in (level, deviation))
        return cls(level, effect, deviation, borrowed, is_relative)

    def along(self, periods: Periods) -> tuple[Floats, Floats]:
        """The mean and the standard deviation, by period and series."""
        cell, effect = (periods.time_of_year, periods.hour), self.day_effect[periods.day_type, periods.hour]
        mean = self.level[cell] * effect if self.is_relative else self.level[cell] + effect
        return mean, np.where(self.is_relative & (mean <= 0), 0.0, self.deviation[cell])

    def standardised(self, values: Floats, periods: Periods) -> Floats:
        """Departures from the mean in standard deviations: zero where nothing varies, and NaN for gaps."""
        mean, deviation = self.along(periods)
        return (values - mean) / np.where(deviation > 0, deviation, np.inf)


def _sums(values: Floats, cell: tuple[Ints, Ints], shape: tuple[int, int]) -> Floats:
    place, columns = np.ravel_multi_index(cell, shape), np.where(np.isnan(values), 0.0, values).T
    sums = [np.bincount(place, column, shape[0] * shape[1]) for column in columns]
    return np.array(sums, dtype=float).T.reshape(*shape, -1)


def _nearest(borrowed: NDArray[np.bool_]) -> Ints:
    """For each time of year, the nearest round the year that is not borrowed."""
    times = np.arange(len(borrowed))
    away = abs(times - times[:, np.newaxis])
    away = np.minimum(away, len(times) - away)[..., np.newaxis, np.newaxis]
    return np.asarray((away + len(times) * borrowed).argmin(axis=1))
