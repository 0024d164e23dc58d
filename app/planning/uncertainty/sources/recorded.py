"""Paths that are taken as they are: given ones, and years of a record."""

from functools import partial

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import spread
from app.model.recipe import GivenPaths, Resampled
from app.model.seasons import Year, matching_years, record_table
from app.planning.uncertainty.draws import Draws
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting, note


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
        rows = np.empty((len(starts), setting.timeline.steps), dtype=np.int64)
        for path, start in enumerate(starts):
            offset = start - years[0].starts_in
            for year in years:
                wanted = year.starts_in + offset
                taken = min((each for each in year.rows if each >= wanted), default=min(year.rows))
                rows[path, year.steps] = year.rows[taken] + np.arange(len(year.steps))
                offset = taken - year.starts_in
                jumps |= {path} if taken != wanted else set()
        paths = _read(source.names, record_table(source.history), rows, setting)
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
        self._names, self._record, self._setting = source.names, record_table(source.history), setting
        self._years = matching_years(source.history, setting.timeline, setting.zone)
        self.notes = _gaps(source)

    def sample(self, draws: Draws) -> dict[str, Floats]:
        chances = draws.uniform(len(self._years)).T
        rows = [
            _stretches(year)[(chance * len(year.rows)).astype(np.int64)]
            for year, chance in zip(self._years, chances, strict=True)
        ]
        paths = _read(self._names, self._record, np.hstack(rows), self._setting)
        return {name: self._setting.starting_as_known(name, values) for name, values in paths.items()}

    def moments(self) -> dict[str, Moments]:
        found, setting = {}, self._setting
        for name, column in zip(self._names, self._record.T, strict=True):
            years = [column[_stretches(year)] for year in self._years]
            mean = setting.by_slot(np.hstack([values.mean(axis=0) for values in years]))
            apart = [
                (values - values.mean(axis=0)) * (np.array(year.steps) >= setting.known_steps)
                for year, values in zip(self._years, years, strict=True)
            ]
            variance = np.hstack([(values**2).mean(axis=0) for values in apart])
            mean, covariance = setting.starting_as_known(name, mean), partial(self._covariance, apart)
            found[name] = Moments(mean, variance, np.arange(len(variance)), covariance)
        return found

    def _covariance(self, apart: list[Floats]) -> Floats:
        matrix = np.zeros((self._setting.timeline.steps,) * 2)
        for year, values in zip(self._years, apart, strict=True):
            matrix[np.ix_(year.steps, year.steps)] = values.T @ values / len(values)
        return matrix


def _stretches(year: Year) -> Ints:
    """The periods of the record, by usable year and step."""
    return np.add.outer(list(year.rows.values()), np.arange(len(year.steps)))


def _read(names: list[str], record: Floats, rows: Ints, setting: Setting) -> dict[str, Floats]:
    return {name: setting.by_slot(column[rows]) for name, column in zip(names, record.T, strict=True)}


def _gaps(source: Resampled) -> list[str]:
    gapped = [name for name, values in source.history.series.items() if None in values]
    return note(gapped, "the record has gaps; a year with one where it is needed is left out for all series")
