"""Synthetic files in the shapes that system operators export, across both changes of the clock."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.series_files import HOUR, body, clean, lines, read, refusal, utc

EUROPE = pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
AMERICA = pytest.mark.parametrize("day", ["2024-03-09", "2024-11-02"])


class Days:
    """Three local days. Each step has a value of its own."""

    def __init__(self, day, zone, minutes=60):
        self.zone, self.step = ZoneInfo(zone), timedelta(minutes=minutes)
        midnight = utc(day).replace(tzinfo=self.zone)
        self.first = utc(day) - midnight.utcoffset()
        count = (midnight + timedelta(days=3) - self.first) // self.step
        self.instants = [self.first + at * self.step for at in range(count)]
        self.values = list(range(1000, 1000 + count))

    def __iter__(self):
        """The local start and end, the number of the step in its day, and the value."""
        number, day = 0, None
        for instant, value in zip(self.instants, self.values, strict=True):
            start, end = instant.astimezone(self.zone), (instant + self.step).astimezone(self.zone)
            number, day = number + 1 if start.date() == day else 1, start.date()
            yield start, end, number, value

    def expect(self, header, *factors):
        columns = [[value * factor for value in self.values] for factor in factors or [1]]
        return f"start,{header}\n" + body(f"{self.first:%Y-%m-%dT%H:%M}", self.step, *columns)


@EUROPE
@pytest.mark.parametrize("minutes", [15, 60])
def test_ranges_on_a_clock_that_the_header_names(day, minutes):
    days, rows = Days(day, "Europe/Berlin", minutes), []
    for start, _, _, value in days:
        if (start.month, start.day, start.hour, start.minute) == (3, 31, 3, 0):
            rows.append('"31.03.2024 02:00 - 31.03.2024 03:00","",""')
        rows.append(f'"{start:%d.%m.%Y %H:%M} - {start + days.step:%d.%m.%Y %H:%M}","{value}","{2 * value}"')
    text = lines('"Time (CET/CEST)","Forecast [MW] - BZN|DE-LU","Actual [MW] - BZN|DE-LU"', rows)
    assert clean(text) == days.expect("Forecast [MW] - BZN|DE-LU,Actual [MW] - BZN|DE-LU", 1, 2)


@EUROPE
def test_ranges_that_name_the_season_only_around_the_change(day):
    def written(at):
        return f"{at:%d/%m/%Y %H:%M:%S}" + (f" ({at.tzname()})" if at.day in (27, 31) and at.hour < 4 else "")

    days = Days(day, "Europe/Paris", 15)
    rows = (f"{written(start)} - {written(end)},BZN|FR,{value}" for start, end, _, value in days)
    assert clean(lines("MTU (CET/CEST),Area,Load (MW)", rows)) == days.expect("Load (MW)")


@EUROPE
def test_dated_starts_and_ends(day):
    days = Days(day, "Europe/Berlin", 15)
    rows = (f"{a:%d.%m.%Y %H:%M};{b:%d.%m.%Y %H:%M};{v // 1000}.{v % 1000:03},00" for a, b, _, v in days)
    text = lines("Datum von;Datum bis;Netzlast [MWh]", rows)
    assert clean(text, time_zone="Europe/Berlin") == days.expect("Netzlast [MWh]")


@AMERICA
def test_ends_in_utc_beside_local_ones(day):
    days = Days(day, "America/Chicago")
    header = "Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)"
    rows = (
        f"{name},{a:%m/%d/%Y},{n},{b:%m/%d/%Y %I:%M:%S %p},"
        f'{b.astimezone(days.first.tzinfo):%m/%d/%Y %I:%M:%S %p},"{k * v:,}"'
        for name, k in (("ERCO", 1), ("MISO", 2))
        for a, b, n, v in days
    )
    assert clean(lines(header, rows), decimal="point") == days.expect("ERCO,MISO", 1, 2)


def test_hours_after_a_t_in_descending_order_with_a_column_of_units():
    days = Days("2024-01-01", "UTC")
    rows = [
        f"{a:%Y-%m-%dT%H},{name},D,{k * v},megawatthours"
        for a, _, _, v in days
        for name, k in (("B", 2), ("A", 1))
    ]
    text = lines("period,respondent,type,value,value-units", rows[::-1])
    assert clean(text) == days.expect("A [MWh],B [MWh]", 1, 2)


@AMERICA
def test_hours_ending_up_to_24_00_with_a_flag(day):
    days = Days(day, "America/Chicago")
    rows = (f"{a:%m/%d/%Y},{a.hour + 1:02}:00,{v},{2 * v},{'NY'[a.fold]}" for a, _, _, v in days)
    text = lines("OperDay,HourEnding,COAST,WEST,DSTFlag", rows)
    assert clean(text, time_zone="America/Chicago") == days.expect("COAST,WEST", 1, 2)


@AMERICA
def test_hours_ending_in_one_column(day):
    days = Days(day, "America/Chicago")
    rows = (f"{a:%m/%d/%Y} {a.hour + 1:02}:00{' DST' * a.fold},{v}" for a, _, _, v in days)
    assert clean(lines("Hour Ending,COAST", rows), time_zone="America/Chicago") == days.expect("COAST")


@AMERICA
def test_the_clock_at_the_end_of_each_hour(day):
    days = Days(day, "America/New_York")
    rows = (f"{b:%Y-%m-%d %H:%M},{v}" for _, b, _, v in days)
    assert clean(lines("time,load", rows), time_zone="America/New_York", stamps="end") == days.expect("load")


@AMERICA
def test_intervals_within_numbered_hours(day):
    days = Days(day, "America/Chicago", 15)
    rows = (
        f"{a:%m/%d/%Y},{a.hour + 1},{a.minute // 15 + 1},{'NY'[a.fold]},{name},{k * v}"
        for a, _, _, v in days
        for name, k in (("HB_NORTH", 1), ("HB_WEST", 2))
    )
    header = "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Settlement Point Name,Price"
    assert clean(lines(header, rows), time_zone="America/Chicago") == days.expect("HB_NORTH,HB_WEST", 1, 2)


@AMERICA
def test_a_long_table_with_utc_and_prevailing_time(day):
    days = Days(day, "America/New_York")
    rows = (
        f"{instant:%m/%d/%Y %I:%M:%S %p},{a:%m/%d/%Y %I:%M:%S %p},RFC,{zone},{area},{k * v},True"
        for instant, (a, _, _, v) in zip(days.instants, days, strict=True)
        for zone, area, k in (("AE", "AECO", 1), ("AE", "VMEU", 2), ("BC", "BC", 3))
    )
    header = "datetime_beginning_utc,datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified"
    assert clean(lines(header, rows), time_zone="America/New_York") == days.expect("AECO,VMEU,BC", 1, 2, 3)


@AMERICA
def test_rows_in_no_order_with_many_columns_of_time(day):
    days = Days(day, "America/Los_Angeles")
    rows = [
        f"{at:%Y-%m-%dT%H:%M:%S}-00:00,{at + HOUR:%Y-%m-%dT%H:%M:%S}-00:00,"
        f"{a:%Y-%m-%d},{n},0,DAM,{name},{k * v}"
        for at, (a, _, n, v) in zip(days.instants, days, strict=True)
        for name, k in (("PGE", 1), ("SCE", 2))
    ]
    header = (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,MARKET_RUN_ID,TAC_AREA_NAME,MW"
    )
    assert clean(lines(header, rows[::6], rows[3::6], *(rows[at::6] for at in (5, 1, 4, 2)))) == days.expect(
        "PGE,SCE", 1, 2
    )


def test_ends_that_only_an_option_can_tell():
    days = Days("2024-01-01", "Australia/Brisbane", 5)
    rows = (f"NSW1,{b:%Y/%m/%d %H:%M:%S},{v},{2 * v},TRADE" for _, b, _, v in days)
    text = lines("REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE", rows)
    assert clean(text, time_zone="UTC+10", stamps="end") == days.expect("TOTALDEMAND,RRP", 1, 2)
    assert any("`stamps`" in note for note in read(text, time_zone="UTC+10").report.notes)


@EUROPE
@pytest.mark.parametrize("written", ["%Y-%m-%d", "%d-%b-%Y", "%d-%b-%y", "%Y-%m-%dT00:00:00"])
def test_46_to_50_settlement_periods(day, written):
    days = Days(day, "Europe/London", 30)
    rows = (f"{a.strftime(written).upper()},{n},{v}" for a, _, n, v in days)
    text = lines("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND", rows)
    assert clean(text, time_zone="Europe/London") == days.expect("ND")


@EUROPE
def test_a_time_of_publication_is_not_the_time_of_the_value(day):
    days = Days(day, "Europe/London", 30)
    rows = (f"2024-12-0{1 + n % 5}T10:{n:02}:00Z,{a:%Y-%m-%d},{n},{v}" for a, _, n, v in days)
    text = lines("publishTime,settlementDate,settlementPeriod,demand", rows)
    assert clean(text, time_zone="Europe/London") == days.expect("demand")


def test_a_copied_row_for_the_skipped_hour_and_a_disclaimer():
    days, rows = Days("2024-03-30", "Europe/Paris", 30), []
    for a, _, _, v in days:
        if (a.day, a.hour) == (31, 3):
            rows.append(f"France\tDonnées définitives\t2024-03-31\t02:{a:%M}\t{v}\t")
        rows.append(f"France\tDonnées définitives\t{a:%Y-%m-%d\t%H:%M}\t{v}\t")
    text = lines(
        "Périmètre\tNature\tDate\tHeures\tConsommation",
        rows,
        "Données fournies sans garantie, à titre indicatif.",
    )
    assert clean(text.encode("cp1252"), time_zone="Europe/Paris") == days.expect("Consommation")


@EUROPE
def test_ranges_of_hours_under_an_unnamed_date(day):
    days = Days(day, "Europe/Oslo")
    rows = (f"{a:%d-%m-%Y};{a:%H}\xa0-\xa0{(a.hour + 1) % 24:02};{v},0;{2 * v},0" for a, _, _, v in days)
    text = lines("Prices in EUR/MWh;;;", "Data was last updated 01-11-2024;;;", ";Hours;SYS;Oslo", rows)
    assert clean(text, time_zone="Europe/Oslo") == days.expect("SYS,Oslo", 1, 2)


@EUROPE
def test_a_day_a_row_with_a_column_for_the_repeated_hour(day):
    days, rows = Days(day, "Europe/Oslo"), {}
    for a, _, _, v in days:
        rows.setdefault(f"{a:%d.%m.%Y}", [""] * 25)[a.hour + (a.hour > 2 or a.fold)] = str(v)
    header = ";".join(["Date", "1", "2", "3A", "3B", *map(str, range(4, 25)), "Average"])
    text = lines(header, (f"{date};{';'.join(cells)};7" for date, cells in rows.items()))
    assert clean(text, time_zone="Europe/Oslo") == days.expect("load")


@EUROPE
def test_a_day_a_row_with_up_to_25_counted_hours(day):
    days, rows = Days(day, "Europe/Madrid"), {}
    for a, _, n, v in days:
        rows.setdefault(f"{a:%d/%m/%Y}", [""] * 25)[n - 1] = str(v)
    text = lines(
        "Fecha;" + ";".join(f"H{n}" for n in range(1, 26)), (f"{d};{';'.join(c)}" for d, c in rows.items())
    )
    assert clean(text, time_zone="Europe/Madrid") == days.expect("load")


@AMERICA
def test_gauge_readings_with_comments_formats_zones_and_codes(day):
    days = Days(day, "America/Denver", 15)
    head = [
        "# Data for site 09000001, retrieved 2024-12-01 10:00:00 EST",
        "#  00060  Discharge, cubic feet per second",
        "#",
    ]
    head += ["agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd", "5s\t15s\t20d\t6s\t14n\t10s"]
    table = read(lines(head, (f"USGS\t09000001\t{a:%Y-%m-%d %H:%M\t%Z}\t{v}\tA" for a, _, _, v in days)))
    assert table.csv().decode() == days.expect("1_00060 [cfs]")


def test_daily_means_stamped_at_eleven_under_a_commented_title():
    rows = (f"2024-01-0{day} 11:00:00Z;{day},5;0;1" for day in range(1, 5))
    table = read(
        lines("#Stasjon 1.2.3, Vannføring", "Tidspunkt;Vannføring (m³/s);Korrigert;Kontrollert", rows)
    )
    assert table.report.step == "day"
    assert (table.names[0], table.report.series[0].unit, table.report.series[0].mean) == (
        "Vannføring",
        "m3/s",
        3,
    )


def test_records_between_a_head_and_a_tail_of_other_widths():
    days = Days("2024-01-01", "UTC", 30)
    rows = (
        f'D,DEMAND,{name},"{b:%Y/%m/%d %H:%M:%S}",{k * v}'
        for _, b, _, v in days
        for name, k in (("NSW1", 1), ("QLD1", 2))
    )
    head = [
        "C,MARKET,ACTUAL,PUBLIC,2024/01/05,04:40:01,0000000123",
        "I,DEMAND,REGIONID,INTERVAL_DATETIME,OPERATIONAL_DEMAND",
    ]
    assert clean(lines(head, rows, 'C,"END OF REPORT",291'), stamps="end") == days.expect("NSW1,QLD1", 1, 2)


@EUROPE
@pytest.mark.parametrize(
    ("suffix", "zone"), [("CET/CEST", "Europe/Rome"), ("CET", "Europe/Rome"), ("UTC", "UTC")]
)
def test_ranges_that_all_close_with_their_zone(day, suffix, zone):
    days = Days(day, zone)
    rows = (f"IT,{a:%d.%m.%Y %H:%M} - {a + HOUR:%d.%m.%Y %H:%M} ({suffix}),{v}" for a, _, _, v in days)
    assert clean(lines("Area,MTU,Gas [MW]", rows), time_zone="Asia/Tokyo") == days.expect("Gas [MW]")


def test_numbers_between_columns_that_tell_one_time_in_other_ways():
    days = Days("2024-01-13", "UTC")
    rows = (f"{a:%FT%T}-00:00,{b:%FT%T}-00:00,{2 * v},{a:%F},{n},{v}" for a, b, n, v in days)
    text = lines("INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,POS,OPR_DT,OPR_HR,MW", rows)
    assert clean(text) == days.expect("POS,MW", 2, 1)


@AMERICA
def test_an_end_in_utc_beside_a_local_time_that_does_not_say_it_is_one(day):
    days = Days(day, "America/Chicago")
    rows = (f"{b:%m/%d/%Y %T},{b.astimezone(days.first.tzinfo):%m/%d/%Y %T},{v}" for _, b, _, v in days)
    text = lines("Interval,GMTIntervalEnd,Load", rows)
    assert clean(text, time_zone="America/Chicago") == days.expect("Load")


def test_a_repeated_hour_that_is_marked_with_an_x():
    days = Days("2024-11-02", "America/New_York")
    rows = (f"D,{a:%m/%d/%Y},{a.hour + 1:02}{'X' * a.fold},{v}" for a, _, _, v in days)
    assert clean(lines("H,Date,Hour Ending,Load", rows), time_zone="America/New_York") == days.expect("Load")


@EUROPE
@pytest.mark.parametrize(
    ("head", "written"),
    [
        ("time,timezone,load", lambda a, b: f"{a:%F %R},Europe/Oslo"),
        ("time,UTC offset,load", lambda a, b: f"{a:%F %R},{a.utcoffset() // HOUR}"),
        ("All times are in CET\ntime,load", lambda a, b: f"{a:%F %R}"),
        ("Load by hour ending (CET)\ntime,load", lambda a, b: f"{b:%F %R}"),
    ],
    ids=range(4),
)
def test_a_clock_that_a_column_or_a_title_names(day, head, written):
    days = Days(day, "Europe/Oslo")
    assert clean(lines(head, (f"{written(a, b)},{v}" for a, b, _, v in days))) == days.expect("load")


def test_the_time_of_printing_does_not_name_the_clock():
    days = Days("2024-01-13", "UTC")
    text = lines("Print time 10:00 EST", "time,load", (f"{a:%F %R},{v}" for a, _, _, v in days))
    assert clean(text) == days.expect("load")


def test_comments_that_give_the_unit_and_the_mark_for_a_missing_value():
    head = [
        "# missing values are indicated by -999.000",
        "# Unit of measure:   cfs",
        "YYYY-MM-DD;hh:mm; Value",
    ]
    text = lines(head, "2000-01-01;--:--;  0.500", "2000-01-02;--:--;  -999.000")
    assert clean(text) == "start,Value [cfs]\n" + body("2000-01-01", 24 * HOUR, [0.5, ""])


def test_names_are_preferred_to_their_codes():
    days = Days("2024-01-13", "UTC")
    rows = (f"{k},{name},{k * v},{a:%FT%TZ}" for a, _, _, v in days for k, name in ((1, "PT"), (2, "ES")))
    assert clean(lines("geoid,geoname,value,datetime", rows)) == days.expect("PT,ES", 1, 2)


def test_hourly_energy_amid_quarter_hours_is_not_multiplied_by_a_fill_rule():
    rows = (f"{a:%F %R},1,{'' if a.minute else 4}" for a, *_ in Days("2024-01-13", "UTC", 15))
    text = lines("time,AT [MWh],FR [MWh]", rows)
    assert "'FR' has a value only every 4 steps" in refusal(text, fill="previous")
    assert read(text.replace("MWh", "MW"), fill="previous").report.series[1].mean == 4
