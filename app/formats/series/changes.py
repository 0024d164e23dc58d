"""What the options do to a record: choose series, fill gaps, resample, convert."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from app.formats.series.axis import Axis
from app.formats.series.columns import quoted, refuse, some
from app.formats.series.lengths import LENGTHS, in_words, length_named
from app.formats.series.record import Record, Series
from app.formats.series.resampling import filled, regular_edges, resampled
from app.formats.series.units import Unit, converted, unit_option
from app.formats.series.words import plain
from app.formats.sheets.limits import MOST_CELLS
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError
from app.model.series_import import SeriesOptions

_LEVEL = re.compile(r"stor(age|ed)|level|stock|content|inhalt|fullstand|fylling|armazen")


def changed(record: Record, options: SeriesOptions) -> Record:
    if options.columns:
        record = chosen(record, options.columns, "columns")
    if options.unit:
        unit = unit_option(options.unit, "unit")
        record = replace(record, series=[replace(it, unit=unit) for it in record.series])
    if options.fill:
        record = _filled(record, options.fill)
    if options.resample:
        record = on_regular_steps(record, length_named(options.resample))
    if options.to_unit:
        record = _in_unit(record, unit_option(options.to_unit, "to_unit"))
    return record


def find(record: Record, names: Iterable[str], option: str) -> list[int]:
    """The series by their names or headings, in any letter case."""
    places = {it.name.casefold(): at for at, it in enumerate(record.series)}
    places |= {it.heading.casefold(): at for at, it in enumerate(record.series)}
    places |= {it.name: at for at, it in enumerate(record.series)}
    found = {name: places.get(name, places.get(name.casefold())) for name in names}
    known = some([quoted(it.name) for it in record.series], 12)
    refuse(
        [
            Fault(path=option, message=f"{record.source} has no series {quoted(name)}; it has {known}")
            for name, at in found.items()
            if at is None
        ]
    )
    return [at for at in found.values() if at is not None]


def chosen(record: Record, names: Iterable[str], option: str) -> Record:
    places = sorted(set(find(record, names, option)))
    return replace(record, series=[record.series[at] for at in places], values=record.values[:, places])


def _filled(record: Record, rule: str) -> Record:
    for column, it in zip(record.values.T, record.series, strict=True):
        apart = np.diff(np.flatnonzero(~np.isnan(column)))
        # Hourly MWh amid quarter-hours would be counted four times.
        if it.is_amount and rule != "zero" and len(apart) > 3 and apart.min() == np.median(apart) > 1:
            message = (
                f"{quoted(it.name)} has a value only every {apart.min()} steps, so each may be "
                "the total of a longer step, which `fill` would multiply; give it a file of its own"
            )
            raise InvalidInputError([Fault(path=record.source, message=message)])
    pairs = zip(record.values.T, record.series, strict=True)
    values = np.array([filled(column, record.axis.edges, rule, it.is_amount) for column, it in pairs]).T
    counts = (np.isnan(record.values) & ~np.isnan(values)).sum(axis=0).tolist()
    series = [replace(it, filled=count) for it, count in zip(record.series, counts, strict=True)]
    note = f"The rule '{rule}' filled {counted(sum(counts), 'missing value')}."
    return replace(record, series=series, values=values, notes=[*record.notes, note])


def on_regular_steps(record: Record, length: int) -> Record:
    old = record.axis.edges
    if length == record.axis.length and length >= LENGTHS["week"]:
        return record
    if (old[-1] - old[0]) // length * len(record.series) > MOST_CELLS:
        message = f"steps of {in_words(length)} would make more than the limit of {MOST_CELLS:,} values"
        raise InvalidInputError([Fault(path="resample", message=message)])
    edges = regular_edges(int(old[0]), int(old[-1]), length, record.zone)
    series = [replace(it, unit=_per_step(record, it)) for it in record.series]
    pairs = zip(record.values.T, series, strict=True)
    values = np.array([resampled(column, old, edges, it.is_amount) for column, it in pairs]).T
    sums = [quoted(it.name) for it in series if it.is_amount]
    how = f"the totals of {some(sums)}" if sums else "means"
    how += ", and the means of the others" if 0 < len(sums) < len(series) else ""
    notes = [*record.notes, f"The values are {how} over steps of {in_words(length)}."]
    if levels := [quoted(it.name) for it in series if it.is_amount and _LEVEL.search(plain(it.name))]:
        notes.append(f"If {some(levels)} is what a store holds, its total means nothing: do not resample it.")
    if edges[0] < old[0] or edges[-1] > old[-1]:
        notes.append("The file covers only a part of the first or the last step, which so has no value.")
    return replace(
        record, axis=Axis(edges, length), series=series, values=values, notes=notes, bare_starts=None
    )


def _per_step(record: Record, series: Series) -> Unit | None:
    """A unit such as acre-ft/month, without the step that it names."""
    unit = series.unit
    if unit is None or unit.per is None:
        return unit
    if record.axis.length != LENGTHS[unit.per]:
        message = f"{quoted(series.name)} cannot be in {unit.name}, as its steps are not {unit.per}s"
        raise InvalidInputError([Fault(path=record.source, message=message)])
    return replace(unit, name=unit.name.partition("/")[0] if unit.is_amount else "MW", per=None)


def in_units(record: Record, wanted: list[Unit | None]) -> Record:
    """Each series in its wanted unit, which has the same base, or as it is."""
    values, series = record.values.copy(), list(record.series)
    seconds = np.diff(record.axis.edges).astype(float)
    for at, (old, unit) in enumerate(zip(record.series, wanted, strict=True)):
        if unit and unit != old.unit and (own := _per_step(record, old)):
            series[at] = replace(old, unit=unit, converted_from=old.unit)
            _per_step(record, series[at])
            values[:, at] = converted(values[:, at], seconds, own, unit)
    return replace(record, series=series, values=values)


def _in_unit(record: Record, unit: Unit) -> Record:
    wanted = [unit if it.unit and it.unit.base == unit.base else None for it in record.series]
    others = [quoted(it.name) for it, to in zip(record.series, wanted, strict=True) if not to]
    if not any(wanted):
        message = (
            f"no series has a unit that converts to {unit.name}; set the option `unit` to the file's own"
        )
        raise InvalidInputError([Fault(path="to_unit", message=message)])
    notes = (
        [f"Left as they are, with no unit that converts to {unit.name}: {some(others)}."] if others else []
    )
    return in_units(replace(record, notes=record.notes + notes), wanted)
