"""How to read a file of time series, and what was understood of it."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, WithJsonSchema

from app.model.base import Input, Name
from app.model.checks.wording import counted
from app.model.output import Output

_LENGTH = r"^([1-9][0-9]{0,3}min|hour|day|week|month|quarter|year)$"


def _length(text: str) -> str:
    if not re.fullmatch(_LENGTH, text):
        raise ValueError("must be minutes, as in 15min, or hour, day, week, month, quarter or year")
    return text


Length = Annotated[str, AfterValidator(_length), WithJsonSchema({"type": "string", "pattern": _LENGTH})]


class SeriesOptions(Input):
    """Each is needed only where the file does not tell, or to change its values."""

    time_zone: Name | None = None
    """The clock of times that have no offset, such as Europe/Berlin or UTC+10. By default UTC."""
    sheet: Name | None = None
    """The sheet of a workbook, or the file in an archive. By default the first that holds series."""
    encoding: Name | None = None
    """The code page of a text that is not Unicode, such as cp1250."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in a date such as 01/02/03."""
    stamps: Literal["start", "end"] | None = None
    """Whether a row's time is the start or the end of its step."""
    step: Length | None = None
    """The length of the file's steps: minutes as in 15min, or hour, day, week, month, quarter or year."""
    header_row: int | None = Field(default=None, ge=1, le=1_000_000)
    """The row that names the series, counted from 1."""
    columns: list[Name] | None = Field(default=None, min_length=1, max_length=10_000)
    """The series to keep. By default all."""
    missing: list[Name] | None = Field(default=None, max_length=100)
    """More marks for a missing value, such as -9999."""
    unit: Name | None = None
    """The unit of the values, in place of any that the file gives."""
    to_unit: Name | None = None
    """The unit to convert to, such as MW or m3/s."""
    resample: Length | None = None
    """The length of step to convert to. Energy and volume are conserved."""
    fill: Literal["previous", "linear", "zero"] | None = None
    """What a missing value becomes: the one before it, a point on the line across the gap, or zero."""
    blocks_by: Name | None = None
    """For a case with load blocks: the series whose highest values make each step's first block."""


class SeriesSummary(Output):
    name: str
    source: str
    """Where in the file it is, such as `column D`."""
    unit: str | None
    converted_from: str | None
    missing: int
    """Steps that still have no value."""
    filled: int
    """Steps of the file that the fill rule gave a value."""
    minimum: float | None
    mean: float | None
    maximum: float | None


class Gap(Output):
    """Consecutive steps with no value."""

    series: str
    start: datetime
    end: datetime
    steps: int


class SeriesReport(Output):
    source: str
    """The file or the sheet."""
    layout: Literal["wide", "long", "matrix"]
    """A column for each series; a row for each time and series; or times both down and across."""
    time_zone: str
    step: str | None
    """As the option is written. Null if the steps differ in length."""
    start: datetime
    end: datetime
    steps: int
    series: list[SeriesSummary]
    gaps: list[Gap]
    """The first hundred."""
    notes: list[str]
    """How times and numbers were read, and all that was assumed or left out."""

    @property
    def headline(self) -> str:
        length = "differing lengths" if self.step is None else spoken(self.step)
        return (
            f"Read {counted(len(self.series), 'series', 'series')} from {self.source}: "
            f"{counted(self.steps, 'step')} of {length}, from {instant(self.start)} to {instant(self.end)}."
        )

    def lines(self) -> list[str]:
        gaps = [
            f"'{gap.series}' has no value for {counted(gap.steps, 'step')} "
            f"from {instant(gap.start)} to {instant(gap.end)}."
            for gap in self.gaps
        ]
        return [self.headline, *self.notes, *gaps]


def spoken(length: str) -> str:
    return counted(int(length[:-3]), "minute") if length.endswith("min") else f"1 {length}"


def instant(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} {moment.tzname()}"
