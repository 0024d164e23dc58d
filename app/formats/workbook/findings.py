"""What a reading has found so far: faults at their cells, notes, and what each sheet was taken for."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from app.formats.imported import PlacedFault, SheetRead
from app.formats.sheets import Grid, cell_name
from app.formats.workbook.names import folded
from app.model.checks.report import MOST_FAULTS, Report
from app.model.checks.wording import printable, shown
from app.model.faults import Fault

_PLACE = re.compile(r", (?:cell (?P<letters>[A-Z]+)|row )(?P<row>\d+)$")


class Unread:
    """Stands in for a value whose fault is known, so that the checks can go on without it."""


UNREAD = Unread()


@dataclass(frozen=True)
class Place:
    """Rows and columns count from zero."""

    grid: Grid
    row: int | None = None
    column: int | None = None
    header: str | None = None

    def fault(self, message: str, path: str = "") -> PlacedFault:
        if "the option `" in message and "`encoding`" not in message:
            message += ". Options go in the sheet reading"
        return PlacedFault(
            path=path,
            message=message,
            sheet=printable(self.grid.name),
            row=None if self.row is None else self.row + 1,
            cell=None if self.row is None or self.column is None else cell_name(self.row, self.column),
            column=self.header and printable(self.header),
        )


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheets: list[SheetRead] = field(default_factory=list)
    _matcher: Report = field(default_factory=Report)
    _unlisted: int = 0

    def fault(self, place: Place, message: str) -> Unread:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(place.fault(message))
        else:
            self._unlisted += 1
        return UNREAD

    def note(self, grid: Grid, text: str) -> None:
        self.notes.append(f"Sheet {shown(grid.name)}: {text}")

    def read_as(self, grid: Grid, table: str, rows: int, columns: Iterable[str]) -> None:
        self.sheets.append(SheetRead(name=grid.name, read_as=table, rows=rows, columns=list(columns)))

    def adopt(self, grid: Grid, faults: Iterable[Fault], rows: list[int] | None = None) -> None:
        """Takes on the faults of the series reader. `rows` are those of the grid that it was given."""
        for fault in faults:
            if not (found := _PLACE.search(fault.path)):
                subject = None if fault.path.startswith(grid.place()) else fault.path or None
                self.faults.append(Place(grid, header=subject).fault(fault.message))
                continue
            row = int(found["row"]) if rows is None else rows[min(int(found["row"]), len(rows)) - 1] + 1
            cell = found["letters"] and f"{found['letters']}{row}"
            self.faults.append(Place(grid).fault(fault.message).model_copy(update={"row": row, "cell": cell}))

    def closest(self, word: str, choices: Collection[str]) -> str | None:
        """Also finds `commitment.min_up_hours` for `min up hours`."""
        tails = [choice for choice in choices if folded(choice.rpartition(".")[2]) == folded(word)]
        return tails[0] if tails else self._matcher.closest(word.replace(" ", "_"), choices)

    def all_faults(self) -> list[Fault]:
        more = [Fault(path="", message=f"and {self._unlisted:,} more, not listed")] if self._unlisted else []
        return [*dict.fromkeys(self.faults), *more]


def advice(meant: str | None, otherwise: str) -> str:
    return f"did you mean {shown(meant)}?" if meant else otherwise
