"""What the clock read in each row, put together from the columns that give the time."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from app.formats.series.columns import Column
from app.formats.series.days import NO_DAY, Calendar
from app.formats.series.lengths import DAY, LENGTHS, length_named, seconds_of
from app.formats.series.periods import counted_from_midnight, read_numbered
from app.formats.series.roles import TimeColumns
from app.formats.series.slips import without_drift
from app.formats.series.stamps import Stamp
from app.formats.series.words import says_end, says_start
from app.formats.series.zones import ABBREVIATIONS, instants, offset_called, offset_in_column
from app.formats.sheets import text_of
from app.model.arrays import Bools, Floats, Ints
from app.model.series_import import SeriesOptions


@dataclass
class Readings:
    column: Column
    """The one to name in a fault."""
    clock: Ints
    """Seconds since 1970, as if the file's clock were UTC."""
    offsets: Floats
    """NaN where the zone must give it."""
    repeated: Bools
    real: Bools
    """False for an empty place in a table of times, such as 30 February."""
    length: int | None
    """Of a step, if known."""
    is_dates: bool = False
    are_ends: bool = False
    until: Ints | None = None
    until_offsets: Floats | None = None
    weeks_52: bool = False


def read_times(
    times: TimeColumns, zone: tzinfo, options: SeriesOptions, blank: Bools, notes: list[str]
) -> Readings:
    column = times.clock or times.date
    stamps = _stamps(column, times)
    numbered = read_numbered(times, options, notes) if {"hour", "period"} & times.parts.keys() else None
    written = np.array([stamp.seconds or 0 for stamp in stamps], dtype=np.int64) * times.has_clock
    seconds = numbered.seconds if numbered else written
    calendar = Calendar(times, options, blank, notes)
    days = calendar.days(seconds)
    real = days != NO_DAY
    days[~real] = days.max()
    length = LENGTHS.get(times.span.removeprefix("split_")) if times.span != "day" else None
    readings = Readings(
        numbered.column if numbered else column,
        days * DAY + seconds,
        _offsets(stamps, zone, times.zone),
        np.array([stamp.repeated for stamp in stamps]),
        real,
        length_named(options.step) if options.step else numbered.length if numbered else length,
        is_dates=not numbered and not times.has_clock,
        weeks_52=calendar.weeks_52 and options.step in (None, "week"),
    )
    if numbered:
        elapsed, beyond = counted_from_midnight(numbered, days, blank, zone)
        readings.real &= ~beyond
        at_midnight = days * DAY - instants(days * DAY, zone)[0]
        readings.offsets = np.where(elapsed & np.isnan(readings.offsets), at_midnight, readings.offsets)
    if times.span == "day" and not (numbered and numbered.length):
        _add_ends(readings, times, stamps, calendar, zone)
        if readings.until is None:
            _settle_stamping(readings, days, seconds, options, notes)
    return readings


def _stamps(column: Column, times: TimeColumns) -> list[Stamp]:
    if column is not times.date:
        column.refuse([at for at, it in enumerate(column.stamps) if not it or it.day], "is not a time of day")
    stamps = [stamp or Stamp() for stamp in column.stamps]
    # In "2030-01-01 04:00-05:00" the end looks like an offset, until it moves on from row to row.
    moving = {stamp.offset for stamp in stamps if stamp.offset is not None and stamp.offset <= 0}
    spans = {(-stamp.offset - (stamp.seconds or 0)) % DAY for stamp in stamps if stamp.offset is not None}
    if 0 < len(spans) < min(len(moving), 4):
        return [it._replace(offset=None, until=it.until or Stamp(seconds=-(it.offset or 0))) for it in stamps]
    return stamps


def _offsets(stamps: list[Stamp], zone: tzinfo, column: Column | None = None) -> Floats:
    offsets = [offset_called(it.zone_name, zone) if it.zone_name else it.offset for it in stamps]
    if column:
        texts = [text_of(cell).upper() for cell in column.cells]
        known = {t: offset_called(t, zone) if t in ABBREVIATIONS else offset_in_column(t) for t in set(texts)}
        column.refuse([at for at, text in enumerate(texts) if known[text] is None], "is not a time zone")
        offsets = [known[text] if own is None else own for own, text in zip(offsets, texts, strict=True)]
    return np.array(offsets, dtype=float)


def _add_ends(
    readings: Readings, times: TimeColumns, stamps: list[Stamp], calendar: Calendar, zone: tzinfo
) -> None:
    column = times.until_clock or times.until or readings.column
    found = [stamp.until for stamp in stamps] if column is readings.column else column.stamps
    if column is readings.column and not any(found):
        return
    column.refuse([at for at, end in enumerate(found) if not end], "does not give the end of its step")
    ends = [end or Stamp() for end in found]
    if times.has_clock and all(end.seconds is None for end in ends):
        return
    seconds = np.array([end.seconds or 0 for end in ends], dtype=np.int64)
    dates = [end and end.day for end in (times.until.stamps if times.until else ends)]
    if all(dates):
        until = calendar.end_days([day for day in dates if day], column) * DAY + seconds
    else:
        until = readings.clock // DAY * DAY + seconds
        # When the clocks go back, 02:45 is followed by 02:00 of the same day.
        until += DAY * (until < readings.clock - 3600)
    includes_last_day = (until == readings.clock).any() or not np.isin(until, readings.clock).any()
    if readings.is_dates and not seconds.any() and includes_last_day:
        until += DAY
    readings.until, readings.until_offsets = _rounded_up(until), _offsets(ends, zone)


def _settle_stamping(
    readings: Readings, days: Ints, seconds: Ints, options: SeriesOptions, notes: list[str]
) -> None:
    """Whether a time is the start or the end of its step."""
    readings.clock = without_drift(readings.clock, notes)
    times = np.unique(readings.clock)
    why = (
        "as its header says"
        if says_end(" ".join([readings.column.label, readings.column.unit_note]))
        else None
    )
    if readings.is_dates:
        end_months = (_first_of_month(times + DAY) == times + DAY).all()
        if len(times) > 1 and end_months and not says_start(readings.column.label):
            why = "since each is the last day of a month"
        elif not (why or options.stamps or says_start(readings.column.label)) and _are_mid_month(times):
            readings.clock = _first_of_month(readings.clock)
            notes.append("Each date in the middle of a month was read as that month; `stamps` changes that.")
    elif (seconds == DAY).any() and not (seconds == 0).any():
        why = "since the days run to 24:00"
    elif _closes_its_day(readings.clock, days, seconds):
        readings.clock = readings.clock + DAY * (seconds == 0)
        why = "since each day closes with 00:00"
    readings.are_ends = options.stamps == "end" or (why is not None and not options.stamps)
    if readings.are_ends:
        readings.clock = readings.clock + DAY if readings.is_dates else _rounded_up(readings.clock)
        why = "as the option says" if options.stamps else why
        notes.append(f"Each time in {readings.column} was read as the end of its step, {why}.")
    elif (
        not options.stamps and len(times) > 2 and times[-1] % DAY == 0 < times[0] % DAY == times[1] - times[0]
    ):
        notes.append(
            "The times were read as the starts of their steps, but they would fill whole days if they were "
            "the ends. If so, set the option `stamps` to end."
        )


def _first_of_month(clock: Ints) -> Ints:
    return seconds_of(clock.astype("datetime64[s]").astype("datetime64[M]"))


def _are_mid_month(times: Ints) -> bool:
    firsts = _first_of_month(times)
    return len(set(firsts)) == len(times) > 2 and bool(np.isin((times - firsts) // DAY, (14, 15)).all())


def _closes_its_day(clock: Ints, days: Ints, seconds: Ints) -> bool:
    """Whether, in a table that runs forwards, 00:00 always comes last under its date."""
    moves = np.flatnonzero(np.diff(clock)) + 1
    midnights = moves[seconds[moves] == 0]
    forwards = 3 * (np.diff(clock) > 0).sum() > 2 * len(moves)
    closing = (days[midnights] == days[midnights - 1]) & (seconds[midnights - 1] >= DAY - 3600)
    return bool(forwards and seconds[0] and len(midnights) and closing.all())


def _rounded_up(ends: Ints) -> Ints:
    """An end may be written as 00:59 or 00:59:59."""
    short = -ends % 300
    return ends + short if np.isin(short, (1, 60)).all() else ends
