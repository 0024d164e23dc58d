"""Series that follow a periodic autoregressive model, given or fitted."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.model.arrays import Floats
from app.model.generation import SeriesFit
from app.model.recipe import Autoregressive, History, Parameters
from app.model.seasons import SEASONS, Periods, position, record_table, step_middles
from app.planning.uncertainty.autoregression import Autoregression
from app.planning.uncertainty.draws import Draws, square_root
from app.planning.uncertainty.fitting import ENOUGH_VALUES, Fitted
from app.planning.uncertainty.match import match
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting, note

_FAR = 8  # standard deviations
_OFTEN = 2.3  # standard deviations within which a limit is met about once in a hundred draws


class AutoregressiveSampler(Sampler):
    def __init__(self, source: Autoregressive, setting: Setting, model: Autoregression) -> None:
        """Sets the known steps and the limits of a model that has neither."""
        known, count = setting.known_steps, len(source.names)
        model.intercept[:known] = np.transpose([setting.known(name) for name in source.names])
        model.lags[:known] = model.shift[:known] = model.factor[:known] = 0.0
        low, high = (np.full(count, limit) for limit in source.limits)
        self.model, self.setting = replace(model, low=low, high=high, known_steps=known), setting

    def sample(self, draws: Draws) -> dict[str, Floats]:
        paths = self.model.paths(draws.normal(*self.model.intercept.shape))
        return {
            name: self.setting.by_slot(paths[..., column]) for column, name in enumerate(self.model.names)
        }

    def moments(self) -> dict[str, Moments]:
        means, variances = self.model.means_and_variances()
        return {
            name: Moments(
                self.setting.by_slot(means[:, column]),
                variances[:, column],
                np.arange(len(means)),
                partial(self.model.covariance, column, variances[:, column]),
            )
            for column, name in enumerate(self.model.names)
        }


class GivenModel(AutoregressiveSampler):
    def __init__(self, source: Autoregressive, parameters: Parameters, setting: Setting) -> None:
        seasons, count = parameters.seasons, len(source.names)
        season = Periods.of_horizon(parameters.period, setting.timeline, setting.zone).season % len(seasons)
        order = max(len(each.lags) for each in seasons)
        lags, shift = np.zeros((len(seasons), order, count)), np.zeros((len(seasons), count))
        for number, each in enumerate(seasons):
            lags[number, : len(each.lags)] = np.reshape(each.lags, (-1, count))
            if source.noise == "log_normal":
                shift[number] = each.log_mean or -np.diag(each.covariance) / 2
        intercept = np.array([each.intercept for each in seasons], dtype=float)
        factor = np.array([square_root(np.array(each.covariance, dtype=float)) for each in seasons])
        terms = intercept[season], lags[season], shift[season], factor[season]
        recent = np.nan_to_num(_given_recent(source.names, order, setting))  # no lag reaches the missing
        super().__init__(source, setting, Autoregression(source.names, source.noise, *terms, recent))


class FittedModel(AutoregressiveSampler):
    def __init__(self, source: Autoregressive, history: History, setting: Setting) -> None:
        self._source, self._record = source, record_table(history)
        self._periods = Periods.of_record(history, setting.zone)
        self.fitted = fitted = Fitted.of(self._record, self._periods, source)
        order = fitted.order
        periods = Periods.of_horizon(history.period, setting.timeline, setting.zone, before=order)
        terms, (mean, deviation) = fitted.terms(periods), fitted.profile.along(periods)
        factor = terms.deviation[..., np.newaxis] * fitted.mixing[periods.season[order:]]
        recent = _given_recent(source.names, order, setting)
        first = position(history, step_middles(setting.timeline, setting.zone)[0], setting.zone)
        for lag in range(max(0, first - history.length), min(order, first)):
            recent[lag] = np.where(np.isnan(recent[lag]), self._record[first - 1 - lag], recent[lag])
        missing, recent = np.isnan(recent), np.where(np.isnan(recent), mean[:order][::-1], recent)
        model = Autoregression(source.names, source.noise, *terms[:3], factor, recent)
        super().__init__(source, setting, model)
        self.notes = [
            *self._notes_on_record(periods),
            *self._note((missing & self._reached()).any(axis=0), _NO_RECENT),
            *self._notes_on_range(mean, deviation),
        ]

    def fits(self) -> dict[str, SeriesFit]:
        found = match(self.fitted, self._record, self._periods, self._source.limits)
        return dict(zip(self.model.names, found, strict=True))

    def _reached(self) -> NDArray[np.bool_]:
        """Shaped like `recent`: whether some step looks back at it."""
        reached = np.zeros(self.model.recent.shape, dtype=bool)
        for step, lags in enumerate(self.model.lags[: len(reached)]):
            reached[: len(reached) - step] |= lags[step:] != 0
        return reached

    def _notes_on_record(self, horizon: Periods) -> list[str]:
        profile, period = self.fitted.profile, self._periods.period
        counts = np.zeros((SEASONS[period], self._record.shape[1]))
        np.add.at(counts, self._periods.season, ~np.isnan(self._record))
        is_constant = ~profile.deviation.any(axis=(0, 1))
        is_short = (counts.min(axis=0) < ENOUGH_VALUES) & ~is_constant
        is_borrowed = profile.borrowed[horizon.time_of_year, horizon.hour].any(axis=0)
        values, vectors = np.linalg.eigh(self.fitted.mixing @ self.fitted.mixing.swapaxes(1, 2))
        is_tied = ((values < 1e-8)[:, np.newaxis] * vectors**2).sum(axis=2).max(axis=0) > 1e-6
        return [
            *self._note(np.isnan(self._record).any(axis=0), "the record has gaps, which the fit leaves out"),
            *self._note(is_constant, "the record never departs from its seasonal mean, so no path does"),
            *self._note(is_short, _SHORT),
            *self._note(is_borrowed, "the record lacks the horizon's time of year, so the nearest stands in"),
            *self._note(is_tied, _SINGULAR),
        ]

    def _notes_on_range(self, mean: Floats, deviation: Floats) -> list[str]:
        """Both are by period, from the first that the model looks back at."""
        model, (low, high) = self.model, self._source.limits
        start = np.vstack([model.recent[::-1], model.intercept[: model.known_steps]])
        far = _FAR * np.where(deviation > 0, deviation, np.inf)[: len(start)]
        is_far = (abs(start - mean[: len(start)]) > far).any(axis=0)
        mean, often = mean[len(start) :], _OFTEN * deviation[len(start) :]
        least = mean - often if model.noise == "normal" else np.maximum(mean - often, 0.0)
        is_cut = ((least < low) | (mean + often > high)).any(axis=0)
        is_negative = (np.maximum(least, low) < 0).any(axis=0) & (np.nanmin(self._record, axis=0) >= 0)
        return [
            *self._note(is_far, f"a recent or known value is over {_FAR} standard deviations from its mean"),
            *self._note(is_cut, "draws often meet the floor or ceiling, which moves their mean and spread"),
            *self._note(
                is_negative, "unlike the record, draws can be negative; give a floor or log_normal noise"
            ),
        ]

    def _note(self, concerns: ArrayLike, what: str) -> list[str]:
        return note([self.model.names[column] for column in np.flatnonzero(concerns)], what)


_NO_RECENT = (
    "neither recent_values nor the record has all the periods before the start; seasonal means stand in"
)
_SHORT = (
    f"the record has under {ENOUGH_VALUES} values of some season, so neighbouring seasons are fitted "
    "together, and means and spreads are rough"
)
_SINGULAR = (
    "in some season the correlation is singular (series that move almost as one, or few years for so many), "
    "so the noise of some follows from that of the others"
)


def _given_recent(names: list[str], order: int, setting: Setting) -> Floats:
    """By lag and series, with NaN where the initial state has none."""
    recent = np.full((order, len(names)), np.nan)
    for column, name in enumerate(names):
        values = setting.scenario_set.initial_state.recent_values.get(name, [])[::-1][:order]
        recent[: len(values), column] = values
    return recent
