"""The parts of which a page or a report is made. `templates/reports/sections.html` lays them out."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.reports.chart import Chart


@dataclass(frozen=True)
class Listing:
    """A table of text. The first cell names its row."""

    title: str
    columns: Sequence[str]
    """Empty if the rows speak for themselves."""
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()
    """The columns that hold numbers."""
    note: str = ""
    shown: int = 8
    """Further rows are folded away."""


@dataclass(frozen=True)
class Choice:
    """Lets the reader of a page look at one asset among many."""

    field: str
    label: str
    default: str
    """What is shown when none is chosen."""
    names: Sequence[str]
    chosen: str


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    lead: str = ""
    charts: Sequence[Chart] = ()
    small_charts: Sequence[Chart] = ()
    listings: Sequence[Listing] = ()
    wide_listings: Sequence[Listing] = ()
    remarks: Sequence[str] = ()
    choice: Choice | None = None

    def __bool__(self) -> bool:
        return any(
            (self.lead, self.charts, self.small_charts, self.listings, self.wide_listings, self.remarks)
        )


def chart_named(sections: Sequence[Section], key: str) -> Chart | None:
    charts = (chart for section in sections for chart in (*section.charts, *section.small_charts))
    return next((chart for chart in charts if chart.key == key), None)
