"""Series whose rows are the case's own steps and blocks. Their values are taken as they stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from app.formats.sheets import Numbers, is_missing
from app.formats.workbook.entries import SeriesPlace
from app.formats.workbook.findings import Findings, Place
from app.formats.workbook.points import Point
from app.formats.workbook.sheet import Sheet
from app.formats.workbook.values import number_of


@dataclass
class StepReader:
    sheet: Sheet
    numbers: Numbers
    found: Findings
    may_fill: bool

    def read(self, name: str, points: Sequence[Point], steps: int) -> tuple[object, SeriesPlace]:
        grid, column = self.sheet.grid, self.sheet.series[name]
        place = SeriesPlace(Place(grid, points[0].row if points else None, column, name))
        for step, block, row in points:
            if not is_missing(grid.rows[row][column]) and place.rows.setdefault((step, block), row) != row:
                message = f"has a value for this step already, in row {place.rows[step, block] + 1}"
                return self.found.fault(Place(grid, row, column, name), message), place
        if not place.rows:
            return self.found.fault(place.header, "has no value for any step"), place
        if (None, None) in place.rows:
            if len(place.rows) == 1:
                return self._number(name, place.rows[None, None]), place
            at = Place(grid, place.rows[None, None], column, name)
            return self.found.fault(at, "is for all steps, but other rows have values for single ones"), place
        return self._by_step(name, place, points, steps), place

    def _by_step(self, name: str, place: SeriesPlace, points: Sequence[Point], steps: int) -> object:
        keys = sorted(place.rows, key=lambda key: (key[0], -1 if key[1] is None else key[1]))
        values: list[object] = []
        for step, own in groupby(keys, key=lambda key: key[0]):
            if step != len(values):
                break
            blocks = [block for _, block in own]
            if blocks == [None]:
                values.append(self._number(name, place.rows[step, None]))
            elif blocks == list(range(len(blocks))):
                values.append([self._number(name, place.rows[step, block]) for block in blocks])
            else:
                at = self._at(name, place.rows[step, blocks[-1]])
                return self.found.fault(at, "needs either one value for this step, or one for each block")
        if len(values) == steps:
            return values
        row = next((point.row for point in points if point.step == len(values)), None)
        advice = "; give it, or set the option `fill`" if self.may_fill else ""
        return self.found.fault(self._at(name, row), f"has no value for step {len(values)}{advice}")

    def _at(self, name: str, row: int | None) -> Place:
        return Place(self.sheet.grid, row, self.sheet.series[name], name)

    def _number(self, name: str, row: int) -> object:
        try:
            return number_of(self.sheet.grid.rows[row][self.sheet.series[name]], self.numbers)
        except ValueError as error:
            return self.found.fault(self._at(name, row), str(error))
