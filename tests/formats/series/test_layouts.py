"""However a table is laid out, it gives what the clean one gives, or a fault that names the cell."""

import io
from datetime import date, datetime, time, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.series_files import HOUR, body, clean, lines, read, refusal, utc, workbook

CLEAN = "start,north,south\n" + body("2030-01-13", HOUR, [10, 11, 12.5], [20, 21, 22])
HEAD, ROWS = (
    "time,north,south",
    ["2030-01-13 00:00,10,20", "2030-01-13 01:00,11,21", "2030-01-13 02:00,12.5,22"],
)
TAILS = [row.split(",", 1)[1] for row in ROWS]


def timed(header, *times):
    return lines(f"{header},north,south", (f"{at},{tail}" for at, tail in zip(times, TAILS, strict=True)))


def long(header, written):
    values = zip("nsnsns", "001122", (10, 20, 11, 21, 12.5, 22), strict=True)
    names = {"n": "north", "s": "south"}
    return lines(
        header, (written.format(f"2030-01-13 0{at}:00", names[key], value) for key, at, value in values)
    )


SAME = {
    "titles": lines("Load, by zone, 2030", "Exported,2030-02-01", "", HEAD, ROWS),
    "a title that touches the header": lines("Load, by zone, 2030", HEAD, ROWS),
    "a dated title with a number": lines("2030-02-01 10:00,version,3", HEAD, ROWS),
    "a row of units": lines(HEAD, ",MW,MW", ROWS),
    "units above": lines(",(MW),(MW)", HEAD, ROWS),
    "names above": lines(",north,south", "time,MW,MW", ROWS),
    "a group above": lines(",Load,", HEAD, ROWS),
    "capacities below": lines(HEAD, "Capacity,50,60", ROWS),
    "blank rows and columns": lines("", (f",{row.replace(',', ',,')},\n" for row in [HEAD, *ROWS])),
    "totals": lines(HEAD, ROWS, "TOTAL,33.5,63", "Average,11.2,21", "", "Source: synthetic"),
    "a total with no word": lines(HEAD, ROWS, ",33.5,63"),
    "a total above": lines(HEAD, "Total,33.5,63", ROWS),
    "a subtotal": lines(HEAD, ROWS[:2], "Subtotal,21,41", ROWS[2:]),
    "a dated footnote": lines(HEAD, ROWS, "", "2030-02-01 10:00"),
    "the header again": lines(HEAD, ROWS[:1], "", HEAD, ROWS[1:]),
    "a comment amid the rows": lines(HEAD, ROWS[:1], "# checked, 3", ROWS[1:]),
    "a commented header": lines("# " + HEAD, ROWS),
    "descending": lines(HEAD, ROWS[::-1]),
    "a row twice": lines(HEAD, ROWS, ROWS[1:2]),
    "row numbers": lines("," + HEAD, (f"{at},{row}" for at, row in enumerate(ROWS))),
    "remarks": lines(HEAD + ",remark", (row + ",fine" for row in ROWS)),
    "times again": lines("time,north,,time,south", (row[:-3] + f",,{row[:16]}" + row[-3:] for row in ROWS)),
    "long, with numbered names": long("Time,PTID,Name,Load", "{0},7,{1},{2}"),
    "a stray dash": lines(HEAD, ROWS[0] + ",-", ROWS[1:]),
    "times last": lines("north,south,time", (f"{row[17:]},{row[:16]}" for row in ROWS)),
    "times across": lines(
        ",".join(cells) for cells in zip(*(r.split(",") for r in [HEAD, *ROWS]), strict=True)
    ),
    "units in the cells": lines(HEAD, (row + " MW" for row in ROWS)),
    "aligned by spaces": lines("time               north  south", (row.replace(",", "    ") for row in ROWS)),
    "long": long("Time,Zone,Value", "{},{},{}"),
    "long, names first": long("what,when,MW", "{1},{0},{2}"),
    "date and time": timed("DATE,TIME", *(f"13/01/2030,0{at}:00" for at in range(3))),
    "time and date": timed("Uhrzeit,Datum", *(f"{at}.00,13.1.30" for at in range(3))),
    "a date once": timed("date,time", "2030-01-13,0:00", ",1:00", ",2:00"),
    "parts": timed("Ano,Mês,Dia,Hora", *(f"2030,jan,13,{at}" for at in range(3))),
    "day first": timed("day,month,year,hour,minute", *(f"13,1,2030,{at},0" for at in range(3))),
    "day of the year": timed("year,DOY,hour", *(f"2030,13,{at}" for at in range(3))),
    "hours ending": timed("date,HE", *(f"20300113,{at}" for at in (1, 2, 3))),
    "hours as hundreds": timed("date,time", *(f"2030-01-13,0{at}00" for at in range(3))),
    "half days": timed("t", "1/13/2030 12:00 AM", "1/13/2030 1:00 AM", "1/13/2030 2 a.m."),
    "names of months": timed(
        "t", "13 janvier 2030 0h00", '"Sun, Jan 13, 2030 01:00"', "13 de enero de 2030 02:00"
    ),
    "offsets": timed("t", "2030-01-13T01:00+01:00", "2030-01-12T20:00:00.000-0500", "2030-01-13 02:00 UTC"),
    "ranges": timed("t", *(f"2030-01-13 0{at}:00-0{at + 1}:00" for at in range(3))),
    "ranges to the last minute": timed(
        "date,time", *(f"2030-01-13,0{at}:00 \u2013 0{at}:59" for at in range(3))
    ),
    "compact": timed("timestamp", *(f"203001130{at}00" for at in range(3))),
    "serial numbers": timed("date", "47496", "47496.041666667", "47496.083333333"),
    "rounded serial numbers": timed("date", "47496", "47496.04167", "47496.08333"),
    "seconds since 1970": timed("timestamp", *(1894492800 + 3600 * at for at in range(3))),
    "an offset in the header": timed("Time (UTC+1)", *(f"2030-01-13 0{at}:00" for at in (1, 2, 3))),
}


@pytest.mark.parametrize("shape", SAME)
def test_it_gives_the_clean_table(shape):
    assert clean(SAME[shape]) == CLEAN


def test_a_workbook_with_merged_headers_and_cells_of_date_and_time():
    def merge(book, sheet):
        sheet.merge_range("A1:F1", "Synthetic load")
        sheet.merge_range("C2:D2", "North")
        sheet.merge_range("E2:F2", "South")
        for row in range(2):
            sheet.write_datetime(3 + row, 1, time(row), book.add_format({"num_format": "hh:mm"}))

    rows = [
        [],
        [],
        ["Date", "Time", "load", "wind", "load", "wind"],
        *([date(2030, 1, 13), "", 1, 2, 3, 4],) * 2,
    ]
    table = read(workbook(merge, About=[["Read me"]], Load=rows), "load.xlsx")
    header = "start,North load,North wind,South load,South wind\n"
    assert table.csv().decode() == header + body("2030-01-13", HOUR, [1, 1], [2, 2], [3, 3], [4, 4])
    assert table.report.source == "sheet 'Load'"


def test_parquet_with_a_zone():
    times = pa.array([utc("2030-01-13") + at * HOUR for at in range(3)], pa.timestamp("ns", "Europe/Oslo"))
    file = io.BytesIO()
    north = pa.array([10, 11, 12.5], pa.float32())
    pq.write_table(pa.table({"north": north, "south": [20, 21, 22], "__index_level_0__": times}), file)
    assert clean(file.getvalue()) == CLEAN


MONTHS = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
TWO_YEARS = [[2030, *range(1, 13)], [2031, *range(13, 25)]]
FIRSTS = [date(2030 + at // 12, at % 12 + 1, 1) for at in range(25)]


def table_of(rows):
    return lines(";".join(map(str, row)) for row in rows)


def monthly(written, header="month"):
    return lines(f"{header};load", (f"{written(at)};{at + 1}" for at in range(24)))


@pytest.mark.parametrize(
    "text",
    [
        table_of([["Jahr", *MONTHS, "Summe"], *([*row, 99] for row in TWO_YEARS), ["Mittel", *range(13)]]),
        table_of([["", *MONTHS], *TWO_YEARS]),
        table_of([["year", *range(1, 13)], *TWO_YEARS]),
        table_of(zip(["month", *MONTHS], *TWO_YEARS, strict=True)),
        monthly(lambda at: f"{FIRSTS[at]:%Y-%m}"),
        monthly(lambda at: f"{FIRSTS[at]:%b-%y}"),
        monthly(lambda at: f"{FIRSTS[at]:%Y%m}"),
        monthly(lambda at: f"{FIRSTS[at]:%m/%d/%Y}"),
        monthly(lambda at: f"{FIRSTS[at + 1] - timedelta(days=1)}"),
        monthly(lambda at: f"{FIRSTS[at]};{FIRSTS[at + 1] - timedelta(days=1)}", "from;to"),
        monthly(lambda at: f"{FIRSTS[at].year if at % 12 == 0 else ''};{MONTHS[at % 12]}", "year;month"),
    ],
    ids=range(11),
)
def test_months(text):
    table = read(text)
    assert table.csv().decode() == lines(
        "start,load", (f"{FIRSTS[at]}T00:00:00Z,{at + 1}" for at in range(24))
    )
    assert (table.report.step, table.report.end) == ("month", utc("2032-01-01"))


def test_a_year_that_starts_in_october():
    def text(label, year):
        return table_of([[label, *MONTHS[9:], *MONTHS[:9]], [year, *range(12)]])

    for table in (
        read(text("Water year", 2031)),
        read(text("Year", "2030/31")),
        read(text("Year", 2030), stamps="start"),
    ):
        assert (table.report.start, table.report.steps) == (utc("2030-10-01"), 12)
    assert "cell A2: '2030' has months of two calendar years; set the option `stamps`" in refusal(
        text("Year", 2030)
    )


def test_months_by_days_have_empty_places():
    rows = [["year", "month", *range(1, 32)], [2030, 2, *range(28), "", "", ""], [2030, 3, *range(28, 59)]]
    assert clean(table_of(rows)) == "start,load\n" + body("2030-02-01", 24 * HOUR, range(59))


def test_iso_weeks_and_years_of_52():
    iso = read("year,week,q\n2020,52,1\n2020,53,2\n2021,1,3\n")
    assert iso.csv().decode() == "start,q\n" + body("2020-12-21", 168 * HOUR, [1, 2, 3])
    assert iso.history().weeks_per_year is None
    even = read("year,week,q\n2020,50,0\n2020,51,1\n2020,52,2\n2021,1,3\n")
    assert even.csv().decode().endswith("2020-12-23T00:00:00Z,2\n2021-01-01T00:00:00Z,3\n")
    assert even.history() == read(even.csv()).history()
    assert even.history().weeks_per_year == 52


def test_numbers_as_the_names_of_a_long_table():
    rows = (f"2030-01-13 0{at}:00,{bus},{bus + at}" for at in range(3) for bus in (7, 3))
    assert clean(lines("time,b,load", rows)) == "start,7,3\n" + body("2030-01-13", HOUR, [7, 8, 9], [3, 4, 5])


def test_series_whose_names_sound_like_something_else_are_kept():
    names = "Total,Max,May,West,Zone,Status,Station,Time of use,Export,Unit,Day ahead,Price (EUR/MWh),Index"
    names += ",HR,SP,NO,FIN,T,Real time load"
    text = f"start,{names}\n" + body("2030-01-13", HOUR, *([[45000, 43000, 44000]] * 19))
    assert clean(text) == text


def test_a_row_of_numbers_that_is_taken_for_a_header_is_reported():
    assert (
        "'Capacity' in load.csv, cell A2 was read as a header." in read(SAME["capacities below"]).report.notes
    )


def test_missing_values_and_rows_are_empty_cells_and_are_reported():
    table = read(
        lines(HEAD, "2030-01-13 00:00,n/a,20", "2030-01-13 01:00,11,-9999", "2030-01-13 03:00,13,23"),
        missing=["-9999"],
    )
    assert table.csv().decode() == "start,north,south\n" + body(
        "2030-01-13", HOUR, ["", 11, "", 13], [20, "", "", 23]
    )
    gaps = [(gap.series, gap.start.hour, gap.steps) for gap in table.report.gaps]
    assert gaps == [("north", 0, 1), ("north", 2, 1), ("south", 1, 2)]


def test_rows_that_are_missing_in_turn_are_gaps():
    table = read(lines("time,x", (f"2030-01-13 {hour:02}:00,1" for hour in [*range(8), 9, 11, 13])))
    assert (table.report.step, table.report.series[0].missing) == ("hour", 3)


def test_a_fault_in_a_column_that_is_not_asked_for_does_not_matter():
    text = lines(HEAD, ROWS[0], "2030-01-13 01:00,11,Ice")
    assert "cell C3: 'Ice' is not a number; if it marks a missing value" in refusal(text)
    assert clean(text, columns=["North"]) == "start,north\n" + body("2030-01-13", HOUR, [10, 11])


def test_one_row_with_a_start_and_an_end():
    table = read("from,to,x\n2030-01-13 00:00,2030-01-13 00:30,7\n")
    assert (table.names, table.report.step, table.report.series[0].mean) == (["x"], "30min", 7)


@pytest.mark.parametrize(
    "text",
    [
        "start,x\n2030-01-31T00:00:00Z,1\n2030-02-28T00:00:00Z,2\n",
        f"start,{','.join(map(str, range(1, 25)))}\n" + body("2030-01-01", 24 * HOUR, *[[1, 2]] * 24),
    ],
    ids=["months from the last day", "24 numbered series by day"],
)
def test_a_clean_file_is_taken_at_its_word(text):
    assert clean(text) == text


def test_steps_that_slip_after_a_gap_are_not_even():
    times = ["00:00", "01:00", "02:00", "04:30", "05:30"]
    assert read(lines("time,x", (f"2030-01-13 {at},1" for at in times))).report.step is None


def test_steps_may_change_in_length():
    times = ["00:00", "01:00", "02:00", "03:00", "03:15", "03:30", "03:45"]
    table = read(lines("time,load", (f"2030-01-13 {at},1" for at in times)))
    assert (table.report.steps, table.report.step, table.report.end) == (7, None, utc("2030-01-13T04:00"))


def test_years_of_two_digits_run_across_the_century():
    table = read(lines("date,q", (f"01-Jan-{year % 100:02},1" for year in range(1950, 2021))))
    assert (table.report.start, table.report.steps) == (utc("1950-01-01"), 71)


def test_a_day_whose_midnight_is_skipped():
    table = read("date,q\n2018-11-03,1\n2018-11-04,2\n2018-11-05,3\n", time_zone="America/Sao_Paulo")
    assert [line[11:16] for line in table.csv().decode().splitlines()[1:]] == ["03:00", "03:00", "02:00"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,q\n01/02/2030,1\n01/03/2030,2\n", {}, "cell A2: '01/02/2030' is ambiguous"),
        (
            "date,q\n03/04/2030 00:00,1\n03/04/2030 01:00,2\n",
            {},
            "`date_order` to dmy (for 03 April 2030) or mdy",
        ),
        ("date;q\n2030-01-01;7\n2030-01-02;1,234\n", {}, "cell B3: '1,234' may be 1234 or 1.234"),
        (
            "date;q\n2030-01-01;1,5\n2030-01-02;2,5\n2030-01-03;3.5\n",
            {},
            "cell B4: '3.5' is not a number with a",
        ),
        ("date,q\n2030-01-01,1,5\n2030-01-02,2\n", {}, "cell C2: '5' is beyond the last column"),
        (lines(HEAD, ROWS[0], "2030-01-13 01:00,1O,21"), {}, "cell B3: '1O' is not a number"),
        (lines(HEAD, "2030-01-1 3 00:00,10,20", ROWS[1:]), {}, "cell A2"),
        (lines(HEAD, ",10,20", ROWS[1:]), {}, "cell A2: an empty cell is not a date"),
        (lines(HEAD, ROWS[0], "soon,11,21", ROWS[2]), {}, "cell A3: 'soon' is not a date"),
        (lines(HEAD, ROWS[:2], "2030-01-13 25:00,12,22"), {}, "cell A4"),
        (lines(HEAD, ROWS[:2], ",12,22"), {}, "cell A4"),
        ("date,q\n2030-02-28,1\n2030-02-29,2\n", {}, "cell A3: '2030-02-29' gives no real date"),
        (lines(HEAD, ROWS, "2300-01-13 03:00,1,2"), {}, "cell A5: '2300-01-13 03:00' is 2,366,760 steps"),
        (lines(HEAD, ROWS, "2030-01-13 02:00,1,2"), {}, "same time as load.csv, cell A4, with other values"),
        (
            lines(HEAD, ROWS, "", "time,east,west", "2030-01-13 03:00,1,2"),
            {},
            "cell A6: starts another table",
        ),
        (
            "t,q\n2030-03-31 01:00,1\n2030-03-31 02:00,2\n",
            {"time_zone": "Europe/Oslo"},
            "cell A3: '2030-03-31 02:00' is a time that the clocks skipped",
        ),
        ("date,period,q\n2030-01-01,1,5\n2030-01-01,2,6\n", {}, "column B: counts periods up to 2"),
        (lines("date,hour,q", (f"2030-10-27,{n},1" for n in range(1, 26))), {}, "cell B26: '25' lies beyond"),
        (
            "date,a,,date,b\n2030-01-01,1,,2030-01-03,2\n",
            {},
            "cell D2: '2030-01-03' is not the time in column A",
        ),
        ("year,week,q\n2020,54,-\n", {}, "cell B2: '54' gives no real date"),
        ("a,b\n1,2\n", {}, "has no column of dates"),
        ("", {}, "is empty"),
        (CLEAN, {"time_zone": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        (CLEAN, {"columns": ["east"]}, "has no series 'east'; it has 'north', 'south'"),
        (CLEAN, {"sheet": "x"}, "there is no sheet 'x'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_doubtful_is_refused(text, options, message):
    assert message in refusal(text, **options)


def test_options_settle_what_is_ambiguous():
    text = "date;q\n01/02/2030;1,234\n01/03/2030;2\n"
    assert clean(text, date_order="mdy", decimal="point") == "start,q\n" + body(
        "2030-01-02", 24 * HOUR, [1234, 2]
    )
    assert "2030-03-01T00:00:00Z,2" in clean(text, date_order="dmy", decimal="comma")
    assert read(lines("time,a,b", "time,north,south", "time,c,d", ROWS), header_row=2).csv().decode() == CLEAN


def test_a_broken_cell_of_a_workbook_is_named():
    rows = [["time", "q"], [datetime.fromisoformat("2030-01-13"), 1], [datetime.fromisoformat("2030-01-14")]]
    data = workbook(lambda _, sheet: sheet.write_formula("B3", "=1/0", None, "#DIV/0!"), Load=rows)
    assert refusal(data) == "sheet 'Load', cell B3: holds the error #DIV/0!"
