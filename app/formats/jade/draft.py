"""A case while it is being gathered from a folder."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from app.formats.jade.findings import Findings, place
from app.formats.jade.lines import Line, read_lines
from app.formats.jade.settings import Settings
from app.formats.jade.sheets import Row, Sheet
from app.formats.jade.weekly import Weekly
from app.model.faults import Fault, field_path

Document = dict[str, Any]


@dataclass
class Draft:
    folder: Path
    settings: Settings
    findings: Findings
    system: Document = field(default_factory=dict)
    scenario_set: Document = field(default_factory=lambda: {"series": {}})
    block_hours: dict[str, list[float]] = field(default_factory=dict)
    """By block, for each week of the horizon."""
    sheets: dict[str, Sheet] = field(default_factory=dict)
    origins: dict[str, Row] = field(default_factory=dict)
    """The row that each part of the case came from, by field path."""

    def sheet(self, file: str, *required: str) -> Sheet:
        self.sheets[file] = Sheet.of(
            file, read_lines(self.folder / file, self.findings), required, self.findings
        )
        return self.sheets[file]

    def weekly(self, file: str) -> Weekly:
        return Weekly(self.sheet(file, "YEAR", "WEEK"))

    def stacked(self, file: str, label: str) -> tuple[Weekly, Row | None]:
        """A weekly table under three header lines: names, a labelled row about them, and YEAR, WEEK."""
        lines = [line for line in read_lines(self.folder / file, self.findings) if _first(line) != "YEAR"]
        if lines and _first(lines[0]) not in ("", "CATCHMENT"):
            self.findings.fault(file, "the header must have its names from column 3 on", lines[0].number)
            lines = []
        header = [Line(line.number, ["YEAR", "WEEK", *line.cells[2:]]) for line in lines[:1]]
        sheet = self.sheets[file] = Sheet.of(file, header + lines[1:], ("YEAR", "WEEK"), self.findings)
        labelled = next((row for row in sheet.rows if row.cell("YEAR").upper() == label), None)
        return Weekly(sheet, [row for row in sheet.rows if row is not labelled]), labelled

    def add(self, kind: str, name: str, row: Row, **fields: object) -> None:
        """Adds an asset, without the fields that are None."""
        self.system.setdefault(kind, {})[name] = given(**fields)
        self.origins[field_path("system", kind, name)] = row

    def zone(self, row: Row, column: str) -> str:
        return row.one_of(column, list(self.system.get("zones", ())), self.sheets["demand.csv"])

    def by_week(self, name: str, values: Sequence[float]) -> float | str:
        """One number if it never changes; otherwise the name of a new series."""
        if len(set(values)) == 1:
            return values[0]
        self.scenario_set["series"][name] = list(values)
        return name

    def by_block(self, name: str, values: dict[str, list[float]]) -> float | str:
        weeks = self.blocks_by_week(values)
        if len({value for week in weeks for value in week}) == 1:
            return next(value for week in weeks for value in week)
        self.scenario_set["series"][name] = weeks
        return name

    def blocks_by_week(self, values: dict[str, list[float]]) -> list[list[float]]:
        """A list for each week, without the blocks that have no hours in it."""
        return [
            [values[block][week] for block, hours in self.block_hours.items() if hours[week] != 0]
            for week in range(len(self.settings.weeks))
        ]

    def after_outages(self, outages: Weekly, name: str, capacity: Sequence[float]) -> list[float]:
        """What is left of a capacity in each week. A file of outages need not list every asset."""
        weeks = self.settings.weeks
        if not outages.sheet.has(name):
            return list(capacity)
        left = [mw - out for mw, out in zip(capacity, outages.column(name, weeks), strict=True)]
        for week, mw, rest in zip(weeks, capacity, left, strict=True):
            if rest < -1e-6 * mw < 0:
                outages.rows[week].fault(name, f"is more than the capacity of {mw:g} MW")
        return [max(rest, 0.0) if mw else 0.0 for mw, rest in zip(capacity, left, strict=True)]

    def traced(self, fault: Fault) -> Fault:
        """A fault in the finished case, with the line that it came from if that is known."""
        sources = [path for path in self.origins if f"{fault.path}.".startswith((f"{path}.", f"{path}["))]
        if not sources:
            return fault
        row = self.origins[max(sources, key=len)]
        return Fault(path=place(row.sheet.file, row.line), message=str(fault))


def given(**fields: object) -> Document:
    return {key: value for key, value in fields.items() if value is not None}


def _first(line: Line) -> str:
    return line.cells[0].upper()
