"""What can be made of a file's series: a clean CSV, a case's series, a recipe's history."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.formats.series.axis import Axis
from app.formats.series.changes import chosen, find, in_units, on_regular_steps
from app.formats.series.columns import quoted, refuse
from app.formats.series.lengths import LENGTHS
from app.formats.series.record import Record, Series
from app.formats.series.report import report_of
from app.formats.series.resampling import by_block, resampled
from app.formats.series.units import Unit, unit_option
from app.formats.series.zones import moment, zone_named
from app.model.arrays import Floats, Ints
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError
from app.model.recipe import History, Period
from app.model.scenario_set import Horizon
from app.model.series_import import SeriesOptions, SeriesReport, instant
from app.model.timeline import Timeline

_PERIODS: tuple[Period, ...] = ("hour", "day", "week", "month")


@dataclass(frozen=True)
class SeriesTable:
    """In its methods, `units` are those that a case's fields want, by series, and `names` choose series."""

    record: Record
    options: SeriesOptions

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.record.series]

    @cached_property
    def report(self) -> SeriesReport:
        return report_of(self.record)

    def csv(self) -> bytes:
        return self.record.csv()

    def on_steps(
        self, horizon: Horizon, units: Mapping[str, str] | None = None, names: Iterable[str] | None = None
    ) -> dict[str, list[float | list[float]]]:
        """The mean over each step. A step that lacks any of its values is refused."""
        timeline, zone = Timeline.of(horizon), zone_named(horizon.time_zone)
        edges = round(timeline.start.timestamp()) + np.round(timeline.elapsed_hours * 3600).astype(np.int64)
        whole = _row_by_row(self.record, edges)
        record = _for_case(whole, units, names)
        own = record.axis.edges
        if own[0] > edges[0] or own[-1] < edges[-1] or not np.diff(edges).all():
            has, needs = (
                f"{instant(moment(it[0], zone))} to {instant(moment(it[-1], zone))}" for it in (own, edges)
            )
            raise InvalidInputError(
                [Fault(path=record.source, message=f"covers {has}, but the case needs {needs}")]
            )
        ranking = self._ranking(whole) if timeline.slots > timeline.steps else None
        needed = (own[1:] > edges[0]) & (own[:-1] < edges[-1])
        pairs = list(zip(record.series, record.values.T, strict=True))
        refuse(
            [
                Fault(
                    path=record.source,
                    message=self._lack(series, len(steps), instant(moment(own[steps[0]], zone))),
                )
                for series, values in pairs + ([ranking] if ranking else [])
                if len(steps := np.flatnonzero(np.isnan(values) & needed))
            ]
        )
        result = {}
        for series, values in pairs:
            entries: list[float | list[float]] = resampled(values, own, edges, is_amount=False).tolist()
            # Water arrives, and is stored, by the step.
            if ranking and not series.is_amount and not (series.unit and series.unit.base == "m3/s"):
                for step in np.flatnonzero(np.diff(timeline.first_slot) > 1):
                    shares = timeline.slot_hours[timeline.first_slot[step] : timeline.first_slot[step + 1]]
                    blocks = by_block(values, ranking[1], own, edges[step], edges[step + 1], shares)
                    entries[step] = blocks.tolist() if np.ptp(blocks) else entries[step]
            result[series.name] = entries
        return result

    def history(
        self,
        period: Period | None = None,
        units: Mapping[str, str] | None = None,
        names: Iterable[str] | None = None,
    ) -> History:
        """A recipe's record, by default with the file's own steps. A missing value is a gap."""
        record = _for_case(self.record, units, names)
        own = next((it for it in _PERIODS if LENGTHS[it] == record.axis.length), None)
        if (period := period or own) is None:
            message = "needs steps of an hour, day, week or month to be a history; set the option `resample`"
            raise InvalidInputError([Fault(path=record.source, message=message)])
        if period != own:
            means = [replace(series, unit=None) for series in record.series]
            record = on_regular_steps(replace(record, series=means), LENGTHS[period])
        values = np.where(np.isnan(record.values), None, record.values).T.tolist()  # type: ignore[call-overload]
        series = {it.name: column for it, column in zip(record.series, values, strict=True)}
        history = History(start=moment(record.axis.edges[0]), period=period, series=series)
        return history.model_copy(update={"weeks_per_year": 52}) if record.axis.weeks_52 else history

    def _ranking(self, record: Record) -> tuple[Series, Floats] | None:
        if not self.options.blocks_by:
            return None
        record = _for_case(chosen(record, [self.options.blocks_by], "blocks_by"), None, None)
        return record.series[0], record.values[:, 0]

    def _lack(self, series: Series, count: int, first: str) -> str:
        advice = "choose another `fill` rule" if self.options.fill else "set the option `fill`"
        return (
            f"{quoted(series.name)} ({series.source}) lacks {counted(count, 'value')} that the case needs, "
            f"the first at {first}; give the values, or {advice}"
        )


def _row_by_row(record: Record, edges: Ints) -> Record:
    """A file with a row at the start of each of the case's steps, and no other, has those steps."""
    starts = record.bare_starts
    if starts is None or not np.array_equal(starts, edges[:-1]):
        return record
    values = record.values[np.searchsorted(record.axis.edges, starts)]
    return replace(record, axis=Axis(edges, record.axis.length), values=values)


def _for_case(record: Record, units: Mapping[str, str] | None, names: Iterable[str] | None) -> Record:
    """In the units of the case's fields, and under the names that the case uses."""
    spelled = {name.casefold(): name for name in units or ()}
    own = {it.name for it in record.series}
    renamed = {
        it.name: name for it in record.series if (name := spelled.get(it.name.casefold())) and name not in own
    }
    if names is not None:
        asked = list(names)
        places = find(record, asked, record.source)
        renamed |= {
            record.series[at].name: name for name, at in zip(dict.fromkeys(asked), places, strict=True)
        }
        record = chosen(record, asked, record.source)
    if len(set(renamed.values())) == len(renamed):
        record = replace(
            record, series=[replace(it, name=renamed.get(it.name, it.name)) for it in record.series]
        )
    wanted: list[Unit | None] = []
    faults = []
    for series in record.series:
        name = (units or {}).get(series.name) or (series.unit.base if series.unit else None)
        wanted.append(unit := unit_option(name, "units") if name else None)
        if unit and series.unit and (series.unit.base != unit.base or unit.is_amount > series.is_amount):
            message = f"{quoted(series.name)} is in {series.unit.name}, but the case uses it in {unit.name}"
            faults.append(Fault(path=record.source, message=message))
    refuse(faults)
    series_list = [replace(it, unit=it.unit or unit) for it, unit in zip(record.series, wanted, strict=True)]
    return in_units(replace(record, series=series_list), wanted)
