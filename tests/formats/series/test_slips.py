"""What spreadsheets, loggers and habits do to a file, and which would pass for other values."""

import io
import struct
import zipfile
from datetime import date, timedelta

import pytest

from app.formats.sheets import Broken
from app.formats.sheets.errors import xls_errors
from tests.support.series_files import HOUR, body, clean, lines, read, refusal, utc, workbook

DAY = 24 * HOUR


def daily(header, *cells):
    return lines(f"date,{header}", (f"2030-01-{13 + at},{cell}" for at, cell in enumerate(cells)))


@pytest.mark.parametrize(
    ("header", "unit", "value"),
    [
        ("q (1000 acre-feet)", "acre-ft", 2000),
        ("q (10\xb3 cfs)", "cfs", 2000),
        ("q 1000 cfs", "cfs", 2000),
        ("e thousand MWh", "GWh", 2),
        ("e [Mio. kWh]", "GWh", 2),
        ("p (x1000 MW)", "GW", 2),
        ("p (\u4e07kW)", "MW", 20),
        ("p in GW (actual)", "MW", 2000),
        ("e_GWh_day", "GWh", 2),
        ("Plant (1000 MW)", "MW", 2),
        ("Turbine 1000 kW", "kW", 2),
        ("Unit 103 kW", "kW", 2),
        ("Paper mill MWh", "MWh", 2),
    ],
)
def test_the_scale_of_a_unit_counts_and_a_name_is_no_scale(header, unit, value):
    text = daily(header, 2, 2)
    for content in (text, clean(text)):
        assert read(content, to_unit=unit).report.series[0].mean == pytest.approx(value)


@pytest.mark.parametrize("text", ["Flows in thousands of acre-feet\n{}", "{}\nAll values in kaf\n"])
def test_a_unit_above_or_below_the_table(text):
    assert read(text.format(daily("q", 2, 2)), to_unit="acre-ft").report.series[0].mean == pytest.approx(2000)


@pytest.mark.parametrize("drift", [[0, 0, 0, -1, -1, -1], [0, 3, 2, 1, 0, 3], [0, 0, -60, -60, -60, -60]])
def test_times_that_drift(drift):
    times = (utc("2030-01-13") + at * HOUR + timedelta(seconds=off) for at, off in enumerate(drift))
    text = lines("time,x", (f"{time:%F %T},{at}" for at, time in enumerate(times)))
    assert clean(text) == "start,x\n" + body("2030-01-13", HOUR, range(6))


def test_dates_that_a_spreadsheet_turned_round():
    def sheet(made):
        return workbook(
            S=[["date", "x"], *([made(n) if n <= 12 else f"{n}/01/2030", n] for n in range(1, 20))]
        )

    assert "cell A3: '2030-02-01' seems to have day and month" in refusal(sheet(lambda n: date(2030, n, 1)))
    assert clean(sheet(lambda n: date(2030, 1, n))) == "start,x\n" + body("2030-01-01", DAY, range(1, 20))


def test_months_that_are_dated_in_their_middle():
    text = lines("date,x", (f"2030-0{month}-15,1" for month in range(1, 5)))
    assert (read(text).report.start, read(text).report.end) == (utc("2030-01-01"), utc("2030-05-01"))
    assert read(text, stamps="start").report.start == utc("2030-01-15")


def test_weeks_down_and_years_across():
    text = lines("week,2020,2021", (f"{week},{week},{week + 52}" for week in range(1, 53)))
    assert read(text).history().series == {"load": list(range(1, 105))}


def test_values_under_a_header_that_sounds_like_a_time():
    text = daily("Hours,Tag", "24,500", "7,600", "18,700")
    assert clean(text) == "start,Hours,Tag\n" + body("2030-01-13", DAY, [24, 7, 18], [500, 600, 700])


def test_lines_that_stayed_in_one_cell():
    rows = ['date,"a, b",c', "2030-01-13,1.5,2", "2030-01-14,3,4"]
    saved = lines('"' + row.replace('"', '""') + '"' for row in rows)
    assert clean(saved) == clean(workbook(S=[[row] for row in rows])) == clean(lines(rows))


def test_totals_and_levels_are_pointed_out():
    notes = " ".join(read(daily("a,Storage (hm3),Total", "1,2,3", "1,2,3"), resample="hour").report.notes)
    assert "may be totals of the others: 'Total'" in notes
    assert "If 'Storage' is what a store holds" in notes


def test_an_abbreviation_is_not_mistaken_for_a_zone_that_is_spelled_alike():
    assert "or UTC+10 all year" in refusal(daily("x", 1), time_zone="AEST")


def test_an_error_in_an_opendocument_sheet():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def text(content, more=""):
        start = f'<table:table-cell office:value-type="string"{more}>'
        return f"{start}<text:p>{content}</text:p></table:table-cell>"

    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    error = text("#DIV/0!", ' office:string-value="" calcext:value-type="error"')
    rows = row(text("date"), gap, text("x")) + row(text("2030-01-13"), gap, text(1))
    rows += '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    rows += row(text("2030-01-14"), gap, error)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<r><table:table table:name="S">{rows}</table:table></r>')
    assert refusal(file.getvalue()) == "sheet 'S', cell D6: holds the error #DIV/0!"


def test_errors_among_the_records_of_an_old_excel_file():
    start = struct.pack("<4H", 0x809, 16, 0x600, 0x10) + bytes(12)
    formula = struct.pack("<5H", 6, 29, 300, 2, 15) + bytes([2, 0, 23, 0, 0, 0, 255, 255]) + bytes(15)
    plain = struct.pack("<5H2B", 0x205, 8, 1, 0, 15, 7, 1)
    assert xls_errors(start + plain + start + formula) == {
        0: {(1, 0): Broken("#DIV/0!")},
        1: {(300, 2): Broken("#REF!")},
    }


@pytest.mark.parametrize(
    ("text", "step"),
    [
        (
            lines("date,hour,quarter,load", (f"2030-01-13,{1 + n // 4},{1 + n % 4},{n}" for n in range(48))),
            HOUR / 4,
        ),
        (lines("date,godz,load", (f"2030-01-{13 + n // 24},{n % 24},{n}" for n in range(48))), HOUR),
        (
            lines(
                "date," + ",".join(f"{hour}\uc2dc" for hour in range(1, 25)),
                (f"2030-01-{13 + day}," + ",".join(str(24 * day + n) for n in range(24)) for day in (0, 1)),
            ),
            HOUR,
        ),
        (
            lines(
                "date,time,load",
                (f"{'' if n % 24 else f'2030-01-{13 + n // 24}'},{n % 24}:00,{n}\n" for n in range(48)),
            ),
            HOUR,
        ),
    ],
    ids=[
        "quarters of hours",
        "hours from 0 under any header",
        "Korean hours",
        "blank rows under the last date",
    ],
)
def test_more_ways_to_count_through_a_day(text, step):
    assert clean(text) == "start,load\n" + body("2030-01-13", step, range(48))


def test_the_members_of_an_ensemble_are_no_hours():
    rows = (f"2030-01-{day},{n},5" for day in (13, 14) for n in range(1, 25))
    report = read(lines("date,trace,flow", rows)).report
    assert (report.step, len(report.series)) == ("day", 24)


def test_a_last_year_with_a_remark_is_not_dropped():
    assert "cell A4" in refusal("year,e\n2019,1\n2020,2\n2021 (provisional),4\n")
