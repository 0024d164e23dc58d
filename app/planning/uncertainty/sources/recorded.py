"""Paths that are taken as they are: given ones, and years of a record."""

from functools import partial

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.recipe import GivenPaths, Resampled
from app.model.seasons import matching_years
from app.model.timeline import spread
from app.planning.uncertainty.draws import Draws
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting, note
from app.planning.uncertainty.sources.stretches import Part, Stretches


class InTurn(Sampler):
    """Takes its paths one after another, and then again."""

    is_random = False

    def __init__(self, paths: dict[str, Floats], odds: Floats, turns: list[str], setting: Setting) -> None:
        self._paths = {name: setting.starting_as_known(name, values) for name, values in paths.items()}
        self._odds, self.turns, self._timeline = odds / odds.mean(), turns, setting.timeline

    @classmethod
    def of_paths(cls, source: GivenPaths, setting: Setting) -> "InTurn":
        blocks, own = np.diff(setting.timeline.first_slot), setting.scenario_set.series
        whole = [{**own, **path.series} for path in source.paths]
        paths = {name: np.array([spread(path[name], blocks) for path in whole]) for name in source.names}
        odds = np.array([path.probability or 1.0 for path in source.paths])
        return cls(paths, odds, [path.name or f"path {n}" for n, path in enumerate(source.paths)], setting)

    @classmethod
    def of_years(cls, source: Resampled, setting: Setting) -> "InTurn":
        years = matching_years(source.history, setting.timeline, setting.zone)
        starts, jumps = list(years[0].rows), set()
        choices = np.empty((len(years), len(starts)), dtype=np.int64)
        for path, start in enumerate(starts):
            offset = start - years[0].starts_in
            for number, year in enumerate(years):
                wanted = year.starts_in + offset
                taken = min((each for each in year.rows if each >= wanted), default=min(year.rows))
                choices[number, path] = list(year.rows).index(taken)
                offset = taken - year.starts_in
                jumps |= {path} if taken != wanted else set()
        paths = Stretches(source.history, years, setting).paths(choices)
        sampler = cls(paths, np.ones(len(starts)), [f"year {start}" for start in starts], setting)
        what = f"{len(jumps)} of the {len(starts)} paths meet a gap or the record's end"
        sampler.notes = _gaps(source) + note(
            source.names if jumps else [], f"{what}, and go on with the next usable year, or the first"
        )
        return sampler

    def sample(self, draws: Draws) -> dict[str, Floats]:
        return {name: values[self._rows(draws.first, draws.count)] for name, values in self._paths.items()}

    def weights(self, first: int, count: int) -> Floats:
        return np.asarray(self._odds[self._rows(first, count)])

    def moments(self) -> dict[str, Moments]:
        return {
            name: Moments.of_paths(each, self._odds, self._timeline) for name, each in self._paths.items()
        }

    def _rows(self, first: int, count: int) -> Ints:
        return np.arange(first, first + count) % len(self._odds)


class RandomYears(Sampler):
    """Each year of the horizon draws a year of the record, the same for all series, whatever came before."""

    def __init__(self, source: Resampled, setting: Setting) -> None:
        self._years = matching_years(source.history, setting.timeline, setting.zone)
        self._stretches, self._setting = Stretches(source.history, self._years, setting), setting
        self.notes = _gaps(source)

    def sample(self, draws: Draws) -> dict[str, Floats]:
        usable = [len(year.rows) for year in self._years]
        paths = self._stretches.paths((draws.uniform(len(usable)) * usable).astype(np.int64).T)
        return {name: self._setting.starting_as_known(name, values) for name, values in paths.items()}

    def moments(self) -> dict[str, Moments]:
        found, setting, steps = {}, self._setting, self._setting.timeline.steps
        for name, parts in self._stretches.parts.items():
            mean, variance, apart = np.zeros(steps), np.zeros(steps), []
            for within, values in parts:
                own = (values - values.mean(axis=0)) * (within >= setting.known_steps)
                mean[within] += values.mean(axis=0)
                variance[within] += (own**2).mean(axis=0)
                apart.append(Part(within, own))
            mean = setting.starting_as_known(name, setting.by_slot(mean))
            found[name] = Moments(mean, variance, np.arange(steps), partial(self._covariance, apart))
        return found

    def _covariance(self, apart: list[Part]) -> Floats:
        matrix = np.zeros((self._setting.timeline.steps,) * 2)
        for within, values in apart:
            matrix[np.ix_(within, within)] += values.T @ values / len(values)
        return matrix


def _gaps(source: Resampled) -> list[str]:
    gapped = [name for name, values in source.history.series.items() if None in values]
    return note(gapped, "the record has gaps; a year with one where it is needed is left out for all series")
