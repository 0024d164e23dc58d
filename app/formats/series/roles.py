"""Which columns give the time."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.formats.series.columns import Column, whole
from app.formats.series.frame import Frame
from app.formats.series.lengths import DAY
from app.formats.series.stamps import Stamp, stamp_of
from app.formats.series.values import is_values
from app.formats.series.words import PARTS, month_of, says_end, says_start
from app.formats.series.zones import ABBREVIATIONS, offset_in_column, offset_seconds, zone_in
from app.formats.sheets import Cell, is_number, text_of

_NEEDS = {
    "year": ("month", "week", "quarter", "day_of_year"),
    "split_year": ("month", "week"),
    "month": ("day",),
}
_MOST: dict[str | None, int] = {"month": 12, "week": 53, "day": 31, "hour": 25, "period": 300}
_PERIODS_A_DAY = (24, 25, 48, 50, 96, 100, 288)


@dataclass
class TimeColumns:
    date: Column
    span: str
    """The smallest part of the calendar that they name."""
    has_clock: bool = False
    clock: Column | None = None
    until: Column | None = None
    until_clock: Column | None = None
    zone: Column | None = None
    parts: dict[str, Column] = field(default_factory=dict)
    spare: list[Column] = field(default_factory=list)
    """They tell the time again."""

    @property
    def read(self) -> list[Column]:
        columns = [self.date, self.clock, *self.parts.values(), self.until, self.until_clock, self.zone]
        return [column for column in columns if column]

    @cached_property
    def used(self) -> set[Column]:
        return {*self.read, *self.spare}

    @property
    def lacking(self) -> tuple[str, ...]:
        """The parts of a time that the headers could add."""
        if self.span == "day":
            return () if self.has_clock or {"hour", "period"} & self.parts.keys() else ("hour", "period")
        return {"year": ("month", "week"), "split_year": ("month",), "month": ("day",)}.get(self.span, ())


def time_columns(frame: Frame) -> TimeColumns:
    stamps = {column: _stamps(column) for column in frame.columns}
    dated = [c for c, found in stamps.items() if c is frame.anchor or (found and all(it.day for it in found))]
    date = max(dated, key=lambda column: _merit(column, stamps[column], frame.anchor))
    # A time that may be either end of its step gives way to one that tells its end and its zone.
    if not (says_start(date.label) or _is_absolute(date, stamps[date])) and _has_clock(date, stamps[date]):
        date = next((c for c in dated if _is_exact_end(c, stamps[c])), date)
    spans = [it.day.span for it in stamps[date] if it.day]
    times = TimeColumns(date, max(set(spans), key=spans.count), _has_clock(date, stamps[date]))
    clocks = [c for c, found in stamps.items() if found and not any(it.day for it in found) and c is not date]
    numbered = [
        c for c in frame.columns if c.role in PARTS and c is not date and not stamps[c] and _is_part(c)
    ]
    if times.span == "day" and not times.has_clock and len(set(date.cells)) == len(date.cells) > 2:
        # With a row a day, hours that vary are values, such as those that a plant ran.
        numbered = [c for c in numbered if c.role not in ("hour", "period") or _is_steady(c)]
    parts = {column.role or "": column for column in numbered[::-1]}
    while role := next((role for role in _NEEDS.get(times.span, ()) if role in parts), None):
        times.parts[role], times.span = parts[role], "day" if role == "day_of_year" else role
    if times.span == "day" and not times.has_clock:
        _add_time_of_day(times, frame, clocks, parts)
    if not says_end(date.label):
        ends = [c for c in dated if c is not date and says_end(c.label) and c.role != "other_time"]
        times.until = max(
            ends, key=lambda c: _is_absolute(c, stamps[c]) == _is_absolute(date, stamps[date]), default=None
        )
    times.zone = next((c for c in frame.columns if c not in times.read and _is_zones(c)), None)
    again = dated + clocks + [column for column in numbered if _is_in_range(column)]
    times.spare = [column for column in dict.fromkeys(again) if column not in times.read]
    _check_one_table(times, frame, stamps)
    return times


def _check_one_table(times: TimeColumns, frame: Frame, stamps: dict[Column, list[Stamp]]) -> None:
    """Series side by side, each after a column of its own times, are one table only if the times agree."""

    def kind(column: Column) -> tuple[object, ...]:
        found = stamps[column]
        form = (found[0].day is None, _has_clock(column, found), _is_absolute(column, found)) if found else ()
        return column.role, says_end(column.label), form

    values = [at for at, column in enumerate(frame.columns) if column not in times.used and column.sample]
    values = [at for at in values if is_values(frame.columns[at]) and frame.columns[at].role != "key"]
    between = frame.columns[values[0] : values[-1]] if values else []
    first = frame.columns[: values[0]] if values else []
    for column in between:
        own = [it for it in first if it in times.used and column in times.used and kind(it) == kind(column)]
        if own and all(it.cells != column.cells for it in own):
            row = next(at for at, cell in enumerate(column.cells) if cell != own[0].cells[at])
            column.refuse(
                [row], f"is not the time in {own[0].where}; give each table a sheet or a file of its own"
            )


def _add_time_of_day(
    times: TimeColumns, frame: Frame, clocks: list[Column], parts: dict[str, Column]
) -> None:
    if clocks:
        times.clock = min(clocks, key=lambda column: says_end(column.label))
        later = [column for column in clocks if column is not times.clock and says_end(column.label)]
        times.until_clock, times.has_clock = next(iter(later), None), True
        return
    times.parts |= {role: parts[role] for role in ("hour", "period") if role in parts}
    if "hour" in parts and "quarter" in parts:
        times.parts.setdefault("period", parts["quarter"])
    if "hour" in parts and "minute" in parts:
        times.parts["minute"] = parts["minute"]
        times.parts.pop("period", None)
    if "hour" in parts or "period" in parts or len(set(times.date.cells)) == len(times.date.cells):
        return
    for column in frame.columns:
        if column not in times.read and column.role == "time" and all(map(is_number, column.sample)):
            times.parts["hour"] = column
            return
        if column not in times.read and column.role != "key" and _counts_periods(column, times):
            times.parts["period"] = column
            return


def _counts_periods(column: Column, times: TimeColumns) -> bool:
    """Whether it counts through one day, whatever its header."""
    numbers = [whole(cell) for cell in column.cells[:300]]
    first = int(numbers[0] != 0)
    count = next((at for at, number in enumerate(numbers) if number != at + first), len(numbers))
    days = [each.cells[:count] for each in times.read]
    return count in _PERIODS_A_DAY and all(len(set(cells) - {""}) == 1 for cells in days)


def _stamps(column: Column) -> list[Stamp]:
    """Those of its sample, if most of the sample are times."""
    if column.role is None and all(map(is_number, column.sample[:5])):
        return []
    stamps = [stamp for cell in column.sample if (stamp := stamp_of(cell, column.role))]
    return stamps if 2 * len(stamps) > len(column.sample) else []


def _merit(column: Column, stamps: list[Stamp], anchor: Column) -> tuple[bool, ...]:
    has_clock = _has_clock(column, stamps)
    is_day = any(stamp.day and stamp.day.span == "day" for stamp in stamps)
    is_start, is_absolute = not says_end(column.label), has_clock and _is_absolute(column, stamps)
    is_exact = has_clock or says_start(column.label)
    return column.role != "other_time", is_day, is_exact, is_start, has_clock, is_absolute, column is anchor


def _has_clock(column: Column, stamps: list[Stamp]) -> bool:
    """Midnight or 23:59 in every row is only how some programs write a date."""
    if all(stamp.seconds is None for stamp in stamps):
        return False
    return any(it and (0 < (it.seconds or 0) < DAY - 60 or it.until) for it in column.stamps)


def _is_absolute(column: Column, stamps: list[Stamp]) -> bool:
    zone = zone_in(column.label, None)
    return all(it.offset is not None or it.zone_name for it in stamps) or str(zone).startswith("UTC")


def _is_exact_end(column: Column, stamps: list[Stamp]) -> bool:
    is_end = says_end(column.label) and column.role != "other_time"
    return is_end and _has_clock(column, stamps) and _is_absolute(column, stamps)


def _is_steady(column: Column) -> bool:
    return len(set(column.cells)) <= 2  # it may move with the clocks


def _is_in_range(column: Column) -> bool:
    return all((whole(cell) or 0) <= _MOST.get(column.role, 2500) for cell in column.sample)


def _is_part(column: Column) -> bool:
    """HR and SP are also a country and a state, so under so short a header the numbers must count."""
    numbers = [number for cell in column.cells[:300] if (number := whole(cell)) is not None]
    if len(column.label) in (1, 2) and numbers:
        moves = np.abs(np.diff(np.array(numbers)))
        if 3 * (moves > 1).sum() > len(moves) or max(numbers) > _MOST.get(column.role, 2500):
            return False
    found = sum(whole(c) is not None or bool(month_of(text_of(c))) or _is_labelled(c) for c in column.sample)
    return 2 * found > len(column.sample)


def _is_labelled(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(?i)(?:he?|p|q|w) ?\d{1,3}|\d\d?[abx*]", text_of(cell)))


def _is_zones(column: Column) -> bool:
    texts = {text_of(cell).upper() for cell in column.sample}
    if column.role == "zone":
        offset = offset_seconds if column.label.lower() == "offset" else offset_in_column
        return bool(texts) and all(text in ABBREVIATIONS or offset(text) is not None for text in texts)
    return not column.label and bool(texts) and texts <= ABBREVIATIONS.keys()
