"""The day that each row names. The order of day and month is settled once, for the whole column."""

import re
from datetime import date
from itertools import pairwise
from typing import TypeVar

import numpy as np

from app.formats.series.columns import Column, quoted
from app.formats.series.dates import EPOCH, FIRST_YEAR, LAST_YEAR, Day, day_number
from app.formats.series.lengths import DAY, HOUR, nominal
from app.formats.series.roles import TimeColumns
from app.formats.series.slips import check_not_swapped
from app.formats.series.words import month_of
from app.formats.sheets import Cell, text_of
from app.model.arrays import Bools, Ints
from app.model.faults import InvalidInputError
from app.model.series_import import SeriesOptions

NO_DAY = np.iinfo(np.int32).min
_CALENDAR = ("month", "week", "quarter", "day", "day_of_year")
T = TypeVar("T")
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_NUMBER = re.compile(r"(?:he?|p|q|w)? ?(\d{1,4})(?:[.,]0+|[abx*])?", re.ASCII | re.IGNORECASE)


class Calendar:
    """Turns what the rows say into days since 1970."""

    def __init__(self, times: TimeColumns, options: SeriesOptions, blank: Bools, notes: list[str]) -> None:
        self.times, self.options, self.blank, self.notes = times, options, blank, notes
        self.order: str | None = options.date_order
        self.weeks_52 = False

    def days(self, seconds: Ints) -> Ints:
        """`NO_DAY` for a row with no values and no such day, as a table of months by days has."""
        column = self.times.date
        written = _filled_down([stamp and stamp.day for stamp in column.stamps], column)
        self._settle_order(written, seconds)
        years, months, days = self._numbers(written)
        check_not_swapped(column, years, months, days)
        parts = {role: numbers_of(part) for role, part in self.times.parts.items() if role in _CALENDAR}
        if written[0].span in ("year", "split_year"):
            years, months = self._within_years(years, parts, written[0].span == "split_year")
        if self.times.span == "week":
            result = self._weeks(years, parts.get("week", months))
        else:
            months = 3 * parts.get("quarter", months) - 2 if self.times.span == "quarter" else months
            result = _day_numbers(years, months, parts.get("day", days))
        if "day_of_year" in parts:
            result = result + parts["day_of_year"] - 1
            result[(parts["day_of_year"] < 1) | (result >= _day_numbers(years + 1, months, days))] = NO_DAY
        last = [column, *(self.times.parts[role] for role in parts)][-1]
        wrong = (result == NO_DAY) & ~(self.blank & bool(parts) & (result != NO_DAY).any())
        last.refuse(np.flatnonzero(wrong), f"gives no real date from {FIRST_YEAR} to {LAST_YEAR}")
        return result

    def end_days(self, written: list[Day], column: Column) -> Ints:
        days = _day_numbers(*self._numbers(written))
        column.refuse(np.flatnonzero(days == NO_DAY), "does not end on a real date")
        return days

    def _numbers(self, written: list[Day]) -> tuple[Ints, Ints, Ints]:
        known = {day: day.ordered(self.order)[:3] for day in set(written)}
        years, months, days = np.array([known[day] for day in written], dtype=np.int64).T
        if (short := years < 100).any():
            # The years run on across a century, and the latest is put between 1970 and 2069.
            running = np.unwrap(years[short], period=100)
            years[short] = running + 1970 + (running.max() - 70) % 100 - running.max()
            note = f"Years of two digits were read as {years[short].min()} to {years[short].max()}."
            self.notes += [] if any(it.startswith(note[:20]) for it in self.notes) else [note]
        return years, months, days

    def _settle_order(self, written: list[Day], seconds: Ints) -> None:
        unsettled = {day for day in written if day.orders}
        if not unsettled:
            return
        why = "as the option says"
        if self.order is None:
            orders = max((day.orders for day in unsettled), key=len)
            wrong = {order: sum(_trial(day, order) is None for day in unsettled) for order in orders}
            possible = [order for order in orders if wrong[order] == min(wrong.values())]
            why = "as dates with dots are" if len(orders) == 1 else "since no other order gives real dates"
            if any(_trial(day, order) != _trial(day, possible[0]) for day in unsettled for order in possible):
                even = [order for order in possible if _is_even(written, seconds, order)]
                if len(even) != 1:
                    raise self._ambiguity(written, possible)
                possible, why = even, "since only that order gives even steps"
            elif len(possible) > 1:
                why = "which for these dates makes no difference"
            self.order = possible[0]
        self.notes.append(f"Dates were read as {_ORDERS[self.order]}, {why}.")

    def _ambiguity(self, written: list[Day], orders: list[str]) -> InvalidInputError:
        row = next(at for at, day in enumerate(written) if len({_trial(day, order) for order in orders}) > 1)
        days = {order: _trial(written[row], order) for order in orders}
        choices = " or ".join(
            f"{order} (for {date.fromordinal(EPOCH + day):%d %B %Y})"
            for order, day in days.items()
            if day is not None
        )
        message = (
            f"is ambiguous, and no other date tells day from month; set the option `date_order` to {choices}"
        )
        return InvalidInputError([self.times.date.fault(row, message)])

    def _within_years(self, years: Ints, parts: dict[str, Ints], is_split: bool) -> tuple[Ints, Ints]:
        """A year may start in another month than January, as a water year does."""
        column, is_water = self.times.date, self.times.date.role == "water_year"
        months = parts.get("month", np.full(len(years), 10 if is_water and not parts else 1))
        in_first = list(dict.fromkeys(months[years == years[0]].tolist()))
        runs_on = (12, 1) in pairwise(in_first)
        if not (is_water or is_split or runs_on):
            return years, months
        first = int(months[0]) if runs_on else 10
        if not (is_water or runs_on):
            column.refuse([0], "spans two years, and nothing tells in which month it starts")
        if not (is_water or is_split or self.options.stamps):
            advice = "set the option `stamps` to start or end, to say which of the two it is"
            column.refuse([0], f"has months of two calendar years; {advice}")
        named_by_end = not is_split and self.options.stamps != "start"
        self.notes.append(
            f"Each year starts in month {first}, and {quoted(column.cells[0])} in {years[0] - named_by_end}."
        )
        return years - named_by_end + (months < first), months

    def _weeks(self, years: Ints, weeks: Ints) -> Ints:
        ones = np.ones_like(years)
        fourth = _day_numbers(years, ones, 4 * ones)
        monday, next_fourth = fourth - (fourth + 3) % 7, _day_numbers(years + 1, ones, 4 * ones)
        count = (next_fourth - (next_fourth + 3) % 7 - monday) // 7
        skips = (count == 53) & (weeks == 52) & np.isin(years + 1, years)
        self.weeks_52 = bool(skips.any()) and not ((weeks == 53) & ~self.blank).any()
        if self.weeks_52:
            self.notes.append(
                "Every year has 52 weeks: the first starts on 1 January, and the last is longer."
            )
            monday, count = fourth - 3, 52 * ones
        else:
            self.notes.append("Weeks were read as ISO weeks, which start on a Monday.")
        return np.where(
            (weeks >= 1) & (weeks <= count) & (fourth != NO_DAY), monday + 7 * (weeks - 1), NO_DAY
        )


def numbers_of(column: Column) -> Ints:
    """The whole numbers in a part of a time."""

    def number(cell: Cell) -> int | None:
        found = _NUMBER.fullmatch(text_of(cell))
        return int(found[1]) if found else month_of(text_of(cell)) if column.role == "month" else None

    known = {cell: number(cell) for cell in set(column.cells)}
    return np.array(_filled_down([known[cell] for cell in column.cells], column), dtype=np.int64)


def _filled_down(values: list[T | None], column: Column) -> list[T]:
    """An empty cell repeats the one above, as under a date that is written once a day."""
    filled: list[T] = []
    wrong = []
    for row, value in enumerate(values):
        if value is not None:
            filled.append(value)
        elif column.cells[row] == "" and filled and column.role not in ("period", "minute"):
            filled.append(filled[-1])
        else:
            wrong.append(row)
    column.refuse(wrong, "does not give a time as the cells around it do")
    return filled


def _trial(day: Day, order: str) -> int | None:
    year, month, number = day.ordered(order)[:3]
    return day_number(year + 2000 if year < 100 else year, month, number)


def _is_even(written: list[Day], seconds: Ints, order: str) -> bool:
    known = {day: _trial(day, order) or 0 for day in set(written)}
    days: Ints = np.array([known[day] for day in written])
    spans = nominal(np.diff(np.unique(days * DAY + seconds)))
    return len(spans) > 0 and spans.max() <= spans.min() + HOUR


def _day_numbers(years: Ints, months: Ints, days: Ints) -> Ints:
    triples = list(zip(years.tolist(), months.tolist(), days.tolist(), strict=True))
    known = {triple: NO_DAY if (day := day_number(*triple)) is None else day for triple in set(triples)}
    return np.array([known[triple] for triple in triples], dtype=np.int64)
