"""Hands a sheet that is someone's own export to the series reader, and keeps what the case needs of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from app.formats.series import SeriesTable, series_of_grid
from app.formats.sheets import Grid
from app.formats.workbook.findings import Findings
from app.formats.workbook.names import Spellings, unquoted
from app.model.checks.wording import listed, shown
from app.model.faults import InvalidInputError
from app.model.series_import import SeriesOptions

Made = TypeVar("Made")
_MOST_GAPS = 10


@dataclass
class Converter:
    used: Spellings
    """The series that the system names."""
    units: Mapping[str, str]
    found: Findings
    left_out: list[str] = field(default_factory=list)
    paths_of: str | None = None
    """Set where every column is a path of this one series."""

    def use_of(self, column: str) -> str | None:
        return column if self.paths_of else self.used.find(column)

    def convert(
        self,
        grid: Grid,
        options: SeriesOptions,
        make: Callable[[SeriesTable, dict[str, str], list[str]], Made],
        rows: list[int] | None = None,
    ) -> tuple[Made, dict[str, str]] | None:
        """What `make` makes of the table, the units and the names; and the case's own name for each.

        `rows` are the true rows of a grid that is part of a sheet.
        """
        try:
            table = series_of_grid(grid, options)
            uses = {
                it.name: self.use_of(unquoted(it.name)) or self.use_of(it.heading)
                for it in table.record.series
            }
            wanted = {name: use for name, use in uses.items() if use}
            units = {
                name: unit for name, use in wanted.items() if (unit := self.units.get(self.paths_of or use))
            }
            if not wanted:
                names = listed([shown(name) for name in table.names[:10]])
                raise grid.error(f"has no series that the case names; it has {names}")
            made = make(table, units, list(wanted))
        except InvalidInputError as error:
            self.found.adopt(grid, error.faults, rows)
            return None
        gaps = [gap for gap in table.report.gaps if gap.series in wanted][:_MOST_GAPS]
        for line in table.report.model_copy(update={"gaps": gaps}).lines():
            self.found.note(grid, line)
        for series in table.report.series:
            if series.unit and units.get(series.name, series.unit) != series.unit:
                self.found.note(
                    grid, f"{shown(series.name)} was converted from {series.unit} to {units[series.name]}."
                )
        self.leave_out(grid, [unquoted(name) for name in table.names if name not in wanted])
        return made, wanted

    def leave_out(self, grid: Grid, names: list[str]) -> None:
        self.left_out += names
        if names:
            some = [*map(shown, names[:10]), *(["others"] if names[10:] else [])]
            self.found.note(grid, f"left out {listed(some)}, which the case does not name.")
