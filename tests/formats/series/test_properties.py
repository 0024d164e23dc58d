"""Seeded tables, written in drawn styles and then damaged."""

import csv
import io
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.model.faults import InvalidInputError
from tests.formats.series.test_layouts import SAME
from tests.support.series_files import clean, read

CHANGES = [
    ("Europe/Berlin", "2021-03-28T01:00"),
    ("Europe/Berlin", "2021-10-31T01:00"),
    ("America/New_York", "2021-03-14T07:00"),
    ("America/New_York", "2023-11-05T06:00"),
    ("America/Sao_Paulo", "2018-02-18T02:00"),
    ("America/Sao_Paulo", "2017-10-15T03:00"),
    ("Pacific/Auckland", "2021-09-25T14:00"),
    ("Asia/Kolkata", "2021-12-31T18:30"),
]
TIMES = [
    ("time", "{0:%Y-%m-%d %H:%M}"),
    ("time", "{0:%Y-%m-%dT%H:%M:%S%z}"),
    ("DATE|TIME", "{0:%d.%m.%Y}|{0:%H:%M}"),
    ("Date|From|To", "{0:%d %b %Y}|{0:%I:%M %p}|{1:%I:%M %p}"),
    ("start|end", "{0:%Y-%m-%d %H:%M}|{1:%Y-%m-%d %H:%M}"),
    ("start|end", "{0:%Y-%m-%d %H:%M%z}|{1:%Y-%m-%d %H:%M%z}"),
    ("Interval ending", "{1:%Y/%m/%d %H:%M}"),
    ("Year|Month|Day|Hour|Minute", "{0:%Y|%m|%d|%H|%M}"),
]
MARKS = [(".", ""), (".", ","), (",", "."), (",", "\u202f"), (".", "'")]


@settings(max_examples=100, deadline=None, phases=[Phase.generate])
@given(st.data())
def test_any_style_gives_the_values_at_their_instants(data):
    def draw(*choices):
        return data.draw(st.sampled_from(choices))

    (zone, change), (header, written), (decimal, thousands) = draw(*CHANGES), draw(*TIMES), draw(*MARKS)
    step, names = timedelta(minutes=draw(15, 30, 60)), ["Açu", "=north; south", "7"][: draw(1, 2, 3)]
    first = datetime.fromisoformat(change).replace(tzinfo=UTC) - timedelta(hours=draw(3, 26))
    starts = [first + at * step for at in range(timedelta(hours=draw(30, 36)) // step)]
    values = np.random.default_rng(draw(1, 2, 3)).integers(-(10**8), 10**8, (len(starts), len(names))) / 100
    values[draw(0, 5, -1), 0] = np.nan
    gap, marks = draw("", "-", "n/a"), str.maketrans({".": decimal, ",": thousands})
    cells = [
        [gap if np.isnan(value) else f"{value:,.2f}".translate(marks) for value in row] for row in values
    ]
    times = [
        written.format(*(at.astimezone(ZoneInfo(zone)) for at in (it, it + step))).split("|") for it in starts
    ]
    rows = [[*time, *row] for time, row in zip(times, cells, strict=True)][:: draw(1, -1)]
    head = [*header.split("|"), *names]
    if draw(False, True) and len(names) > 1:
        head = [*header.split("|"), "zone", "value"]
        rows = [
            [*row[: -len(names)], name, row[at - len(names)]] for row in rows for at, name in enumerate(names)
        ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=draw(*",;\t|"), lineterminator=draw("\n", "\r\n", "\r"))
    above, below = draw([], [["Synthetic load"], []]), draw([], [[], ["Total", *rows[0][1:]]])
    writer.writerows([*above, head, *rows, *below])

    table = read(text.getvalue().encode(draw("utf-8", "utf-8-sig", "utf-16", "utf-16-be")), time_zone=zone)
    assert table.names == names
    assert table.record.axis.edges.tolist() == [at.timestamp() for at in [*starts, starts[-1] + step]]
    np.testing.assert_array_equal(table.record.values, values)
    assert clean(table.csv()) == table.csv().decode()


@settings(max_examples=15, deadline=None)
@given(
    st.sampled_from(CHANGES), st.sampled_from(["day", "week", "month", "quarter", "year"]), st.integers(0, 9)
)
def test_local_calendar_steps_read_back_without_their_zone(change, step, absent):
    days = [f"{datetime(2016, 1, 1, tzinfo=UTC) + timedelta(days=day):%Y-%m-%d},1" for day in range(800)]
    del days[70 * absent + 1]
    written = clean("\n".join(["date,x", *days]), time_zone=change[0], resample=step)
    assert clean(written) == written
    assert read(written).report.step == step


@settings(max_examples=300, deadline=None, phases=[Phase.generate])
@given(st.sampled_from(sorted(SAME)), st.data())
def test_a_damaged_table_is_read_or_refused_and_never_crashes(shape, data):
    text = SAME[shape]
    for _ in range(data.draw(st.integers(1, 4))):
        at, gone = data.draw(st.integers(0, len(text))), data.draw(st.sampled_from([0, 1, 1, 3, 20]))
        new = data.draw(
            st.sampled_from([*'0129,;:-+./ \n"TZe\u0663\xb2', "", "24:00", "9999", "Total", "Week"])
        )
        text = text[:at] + new + text[at + gone :]
    with suppress(InvalidInputError):
        table = read(text, time_zone="Europe/Oslo")
        assert table.csv().count(b"\n") == table.report.steps + 1
