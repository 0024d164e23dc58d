"""Series on common steps."""

import csv
import io
import math
import re
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

import numpy as np

from app.formats.series.axis import Axis
from app.formats.series.units import Unit, split_unit
from app.formats.sheets import text_of
from app.model.arrays import Floats, Ints

_FORMULA = re.compile(r"^(?=\s*[=+\-@])")


@dataclass(frozen=True)
class Series:
    name: str
    heading: str
    """As the file has it, perhaps with a unit."""
    source: str
    unit: Unit | None
    converted_from: Unit | None = None
    filled: int = 0

    @property
    def is_amount(self) -> bool:
        return bool(self.unit and self.unit.is_amount)

    @property
    def clean_heading(self) -> str:
        """Says the unit, unless that is the one which a case assumes of a series without any."""
        name, said = split_unit(self.heading)
        if self.unit is None or said == self.unit or (not said and self.unit.name in ("MW", "m3/s")):
            return self.heading
        return f"{name} [{self.unit.name}]" if self.unit.base else self.heading


@dataclass(frozen=True)
class Record:
    """What a file holds."""

    source: str
    layout: Literal["wide", "long", "matrix"]
    zone: tzinfo
    axis: Axis
    series: list[Series]
    values: Floats
    """By step and series, with NaN for a missing value."""
    notes: list[str]
    bare_starts: Ints | None = None
    """The times of the rows, if the file does not say how long they last."""

    def csv(self) -> bytes:
        text = io.StringIO()
        headings = [_FORMULA.sub("'", it.clean_heading) for it in self.series]
        csv.writer(text, lineterminator="\n").writerow(["start", *headings])
        starts = np.datetime_as_string(self.axis.edges[:-1].astype("datetime64[s]"), timezone="UTC")
        for start, row in zip(starts.tolist(), self.values, strict=True):
            cells = ("" if math.isnan(value) else text_of(value) for value in row.tolist())
            text.write(f"{start},{','.join(cells)}\n")
        return text.getvalue().encode()
