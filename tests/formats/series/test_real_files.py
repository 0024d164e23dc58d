"""Published files as they are, against what their sources state and what plain parsing gives."""

import csv
from datetime import date

import numpy as np
import openpyxl
import pytest

from app.formats.series import read_series
from app.model.series_import import SeriesOptions
from tests.support.series_files import utc


def opened(path, **options):
    return read_series(path.read_bytes(), path.name, SeriesOptions(**options))


def rows_of(path, delimiter):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=delimiter))


def test_german_load_in_local_time(reference_data):
    (path,) = (reference_data / "germany-smard-load").glob("*.csv")
    table = opened(path, time_zone="Europe/Berlin")
    plain = [
        [np.nan if cell == "-" else float(cell.replace(".", "").replace(",", ".")) for cell in row[3:]]
        for row in rows_of(path, ";")[1:]
    ]
    np.testing.assert_array_equal(table.record.values, plain)
    report, text = table.report, table.csv().decode()
    assert (report.start, report.step, report.steps) == (utc("2016-12-31T23:00"), "hour", 61_176)
    assert [it.unit for it in report.series] == ["MWh"] * 3
    assert "\n2017-03-26T00:00:00Z,38857," in text
    assert "\n2017-10-29T00:00:00Z,42052.5,13825,1657.75\n2017-10-29T01:00:00Z,41143.5," in text
    assert text.endswith("\n2023-12-24T22:00:00Z,,,\n")


def test_brazilian_load_with_its_subsystems_interleaved(reference_data):
    path = reference_data / "brazil-ons-load" / "curve_demand_2023.csv"
    table = opened(path, time_zone="America/Sao_Paulo")
    rows = rows_of(path, ";")[1:]
    assert table.names == ["N", "NE", "S", "SE"]
    assert table.record.values.T.tolist() == [
        [float(r[3]) for r in rows if r[0] == name] for name in table.names
    ]
    assert (table.report.start, table.report.steps) == (utc("2023-01-01T03:00"), 8760)


@pytest.mark.parametrize(
    ("name", "step"),
    [("DAY_AHEAD_regional_Load", "hour"), ("DAY_AHEAD_wind", "hour"), ("REAL_TIME_wind", "5min")],
)
def test_numbered_periods(reference_data, name, step):
    path = reference_data / "rts-gmlc-series" / f"{name}.csv"
    table, (header, *rows) = opened(path), rows_of(path, ",")
    assert table.names == header[4:]
    np.testing.assert_array_equal(table.record.values, np.array(rows, dtype=float)[:, 4:])
    assert (table.report.start, table.report.end, table.report.step) == (
        utc("2020-01-01"),
        utc("2021-01-01"),
        step,
    )


def test_colorado_flows_under_several_headers_and_over_averages(reference_data):
    (path,) = (reference_data / "colorado-natural-flows").glob("*.xlsx")
    table = opened(path)
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = list(book["TotalNaturalFlow"].iter_rows(max_row=1388, max_col=31, values_only=True))
    book.close()
    assert table.names == [" ".join(name.split()) for name in rows[2][1:] if name]
    assert table.record.values.tolist() == [
        [cell for cell in row[1:] if cell is not None] for row in rows[5:]
    ]
    report = table.report
    assert (len(report.series), report.start, report.end) == (29, utc("1905-10-01"), utc("2021-01-01"))
    october = (date(1905, 11, 1) - date(1905, 10, 1)).total_seconds()
    assert table.history().series[table.names[0]][0] == pytest.approx(66_982 * 1233.48 / october, rel=1e-5)


@pytest.mark.parametrize("name", ["hist_0", "hist_1", "hist_2", "hist_3"])
def test_brazilian_inflows_by_year_and_month(reference_data, name):
    path = reference_data / "brazil-4-subsystems" / f"{name}.csv"
    history = opened(path).history()
    plain = [None if cell == "NA" else float(cell) for row in rows_of(path, ";")[1:] for cell in row[1:]]
    assert (history.start, history.period, history.series) == (utc("1931-01-01"), "month", {name: plain})


@pytest.mark.parametrize(("folder", "years"), [("test1", 40), ("test7", 50)])
def test_new_zealand_inflows_by_year_and_week(reference_data, folder, years):
    path = reference_data / "new-zealand-jade" / folder / "inflows.csv"
    history, rows = opened(path).history(), [row for row in rows_of(path, ",") if row]
    assert (history.start, history.weeks_per_year, history.length) == (utc("1970-01-01"), 52, 52 * years)
    assert history.series == {
        name: [float(row[at]) for row in rows[4:]] for at, name in enumerate(rows[1]) if at > 1
    }
