"""The rows under a table's header that are no data: units, the header again, totals and footnotes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.formats.series.units import looks_like_unit
from app.formats.series.words import TOTAL, is_total
from app.formats.sheets import Cell, Grid, Numbers, is_number, text_of
from app.formats.workbook.findings import Findings, Place
from app.formats.workbook.names import FOOTNOTE, SUMMARY, is_quoted, is_unit
from app.model.checks.wording import shown


@dataclass
class Asides:
    grid: Grid
    header: int
    places: Sequence[int]
    """Those of the table's columns, in order."""
    units: Mapping[int, str]
    name_place: int | None
    found: Findings

    def data_rows(self, rows: Sequence[int]) -> list[int]:
        headers = self._filled(self.header)
        rows = [row for row in rows if self._filled(row)]
        if rows and self._is_units(rows[0]):
            del rows[0]
        end = len(rows)
        while end > 1 and self._may_close(rows[end - 1]):
            end -= 1
        data: list[int] = []
        is_closed = False
        for number, row in enumerate(rows):
            # After a total at the foot of a table, an average or a line of text is no asset either.
            if is_closed or (data and self._filled(row) == headers and len(headers) > 1):
                self._leave_out(row, "a note")
            elif data and (self._is_total(row) or (number >= end and self._sums_up(row, data))):
                self._leave_out(row, "totals")
                is_closed = number + 1 >= end
            elif number >= end and self._is_footnote(row):
                self._leave_out(row, "a note")
            else:
                data.append(row)
        return data

    def _filled(self, row: int) -> dict[int, Cell]:
        cells = self.grid.rows[row]
        return {place: cells[place] for place in self.places if cells[place] != ""}

    def _leave_out(self, row: int, kind: str) -> None:
        first = text_of(next(iter(self._filled(row).values())))
        self.found.note(self.grid, f"row {row + 1} ({shown(first)}) was taken for {kind}, and left out.")

    def _is_units(self, row: int) -> bool:
        texts = {place: text_of(cell) for place, cell in self._filled(row).items()}
        if not (texts := {place: text for place, text in texts.items() if text != "-"}):
            return False
        wrong = [place for place, text in texts.items() if not is_unit(text, self.units.get(place, ""))]
        if not all(self.units.get(place) and looks_like_unit(texts[place]) for place in wrong):
            return False
        for place in wrong:
            message = f"this column is in {self.units[place]}, not {shown(texts[place])}; convert its values"
            self.found.fault(Place(self.grid, row, place), message)
        self.found.note(self.grid, f"row {row + 1} repeats the units.")
        return True

    def _may_close(self, row: int) -> bool:
        """Whether it has the shape of what may stand under a table."""
        label, *others = self._filled(row).values()
        if not all(map(is_number, others)) or is_quoted(text_of(label)):
            return False
        if is_number(label):
            return self.name_place is not None and self.grid.rows[row][self.name_place] == ""
        return is_total(text_of(label)) or (not others and (" " in text_of(label) or self._is_footnote(row)))

    def _is_total(self, row: int) -> bool:
        (place, label), *others = self._filled(row).items()
        if not isinstance(label, str) or not SUMMARY.fullmatch(label):
            return False
        if all(is_number(cell) for _, cell in others):
            return bool(others or TOTAL.fullmatch(label))
        if TOTAL.fullmatch(label):
            message = (
                f"{shown(label)} looks like a row of totals; delete it, or put the name in double quotes"
            )
            self.found.fault(Place(self.grid, row, place), message)
        return False

    def _is_footnote(self, row: int) -> bool:
        label, *others = self._filled(row).values()
        return not others and isinstance(label, str) and bool(FOOTNOTE.match(label))

    def _sums_up(self, row: int, above: list[int]) -> bool:
        """A total with no word to say so."""
        filled = self._filled(row)
        if len(above) < 2 or not all(map(is_number, filled.values())) or self.name_place in filled:
            return False
        columns = [[self.grid.rows[each][place] for each in (row, *above)] for place in filled]
        numbers = Numbers.of((cell for cells in columns for cell in cells), delimiter=self.grid.delimiter)
        try:
            read = [[numbers.read(cell) or 0 for cell in cells] for cells in columns]
        except ValueError:
            return False
        return all(math.isclose(total, sum(parts), rel_tol=1e-6) for total, *parts in read)
