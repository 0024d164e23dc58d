"""Public records of inflow, load and wind, each as the `history` of a recipe."""

import csv
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from benchmarks.cases import SUBSYSTEMS

Document = dict[str, Any]

_LAST_TRUE_YEAR = 2017  # New Zealand's later years are copies of it


def brazil(data: Path) -> Document:
    """Monthly inflow energy of four subsystems in MW, 1931 to 2013. Three of them lack 1983."""
    series = {}
    for number, zone in enumerate(SUBSYSTEMS):
        _, *years = _rows(data / "brazil-4-subsystems" / f"hist_{number}.csv", ";")
        cells = [cell for year in years for cell in year[1:]]
        series[f"inflow-{zone}"] = [None if cell == "NA" else float(cell) for cell in cells]
    return {"start": "1931-01-01T00:00:00Z", "period": "month", "series": series}


def new_zealand(data: Path) -> Document:
    """Weekly local inflow at 26 sites in m3/s, 1970 to 2017."""
    _, names, _, _, *weeks = _rows(data / "new-zealand-jade" / "test7" / "inflows.csv")
    series = _columns(names[2:], [week[2:] for week in weeks if int(week[0]) <= _LAST_TRUE_YEAR])
    return {"start": "1970-01-01T00:00:00Z", "period": "week", "weeks_per_year": 52, "series": series}


def colorado(data: Path) -> Document:
    """Monthly natural flow at 29 gauges in acre-feet, October 1905 to 2020. Negative flows become gaps."""
    history = _colorado(data, "TotalNaturalFlow")
    series = {name: [None if x < 0 else x for x in flows] for name, flows in history["series"].items()}
    return history | {"series": series}


def _colorado(data: Path, sheet: str) -> Document:
    file = data / "colorado-natural-flows" / "NaturalFlows1906-2020_20221215.xlsx"
    rows = CalamineWorkbook.from_path(file).get_sheet_by_name(sheet).to_python()
    months = [row[1:] for row in rows if isinstance(row[0], date)]
    series = _columns([str(name) for name in rows[2][1:]], months)
    return {"start": "1905-10-01T00:00:00Z", "period": "month", "series": series}


def colorado_gains(data: Path) -> Document:
    """The gains between the gauges, which are often negative."""
    return _colorado(data, "InterveningNaturalFlow")


def rts_load(data: Path) -> Document:
    """Hourly load of the three regions of RTS-GMLC in MW, for 2020."""
    return _hourly(data / "rts-gmlc-series" / "DAY_AHEAD_regional_Load.csv")


def rts_wind(data: Path) -> Document:
    """Hourly output of its four wind farms in MW."""
    return _hourly(data / "rts-gmlc-series" / "DAY_AHEAD_wind.csv")


def _hourly(file: Path) -> Document:
    names, *hours = _rows(file)
    series = _columns(names[4:], [hour[4:] for hour in hours])
    return {"start": "2020-01-01T00:00:00Z", "period": "hour", "series": series}


def _rows(file: Path, delimiter: str = ",") -> list[list[str]]:
    with file.open(encoding="utf-8-sig", newline="") as text:
        return [row for row in csv.reader(text, delimiter=delimiter) if any(row)]


def _columns(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> dict[str, list[float]]:
    """Leaves out the columns that have no name, which are spacers."""
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return {name.strip(): [float(cell) for cell in cells] for name, cells in columns if name.strip()}
