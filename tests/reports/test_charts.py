import html
from datetime import UTC, datetime

import numpy as np
import pytest

from app.reports.assets import PLOTLY, asset, shared_files
from app.reports.chart import Chart, drawn, plain
from app.reports.plotly_script import with_lines_and_bars_only
from app.reports.time_axis import TimeAxis, line


@pytest.mark.parametrize("text", ["<b>x</b>", "%{x} $a$", "&amp; é", "<a href='x'>y</a>"])
def test_a_name_holds_nothing_that_plotly_reads_and_comes_back_whole(text):
    assert not set("<>%$") & set(plain(text))
    assert html.unescape(plain(text)) == text


def test_drawn_values_keep_six_digits_and_their_gaps():
    values = [1234567.89, 0.00123456789, -1e-9, np.nan, np.inf, -2.5]
    assert drawn(values) == [1234568, 0.00123457, 0, None, None, -2.5]


@pytest.mark.parametrize(
    ("start", "zone", "hours", "clocks"),
    [
        (datetime(2030, 10, 26, 22, tzinfo=UTC), "Europe/Paris", 25, [(0, 2, "CEST"), (3, 1, "CET")]),
        (datetime(2030, 3, 10, 5, tzinfo=UTC), "America/Toronto", 23, [(0, -5, "EST"), (2, -4, "EDT")]),
        (datetime(2030, 1, 1, tzinfo=UTC), "Asia/Kolkata", 8760, [(0, 5.5, "IST")]),
        (
            datetime(2050, 1, 1, tzinfo=UTC),
            "Europe/London",
            8760,
            [(0, 0, "GMT"), (85 * 24 + 1, 1, "BST"), (302 * 24 + 1, 0, "GMT")],
        ),
    ],
)
def test_an_axis_knows_when_the_clocks_change(start, zone, hours, clocks):
    assert TimeAxis.of(start, [hours], zone).layout("MW")["meta"]["clocks"] == clocks


def test_the_data_tell_the_two_halves_of_a_repeated_hour_apart():
    table = TimeAxis.of(datetime(2030, 10, 27, tzinfo=UTC), [1, 0.5], "Europe/Paris").table(
        {"x": [7, np.nan]}
    )
    assert table.to_pylist() == [
        {"start": "2030-10-27T02:00:00+02:00", "hours": 1, "x": 7},
        {"start": "2030-10-27T02:00:00+01:00", "hours": 0.5, "x": None},
    ]


def test_a_long_horizon_is_drawn_in_fewer_steps_with_the_same_energy():
    rng = np.random.default_rng(0)
    hours, power, level = rng.integers(1, 4, 10_001), rng.random(10_001), np.arange(10_002)
    time = TimeAxis.of(datetime(2030, 1, 1, tzinfo=UTC), hours, "UTC")
    traces = [line("power", power), line("level", level, at_edges=True)]
    figure = Chart("key", "", "", traces, time.layout("MW"), time.table({"power": power})).figure
    edges = figure["layout"]["meta"]["edges"]
    assert len(edges) <= 3001
    assert np.diff(edges) @ figure["data"][0]["y"] == pytest.approx(hours @ power)
    assert figure["data"][1]["y"] == np.searchsorted(time.edges, edges).tolist()


def test_the_installed_plotly_is_spared_its_other_traces_and_an_unknown_one_is_left_alone():
    whole = shared_files()[PLOTLY].read_bytes()
    assert 100 < len(whole) - len(asset(PLOTLY)) < 1000
    unknown = whole.replace(b'name:"bar"', b'name:"other"')
    assert with_lines_and_bars_only(unknown) == unknown


def test_long_names_that_differ_at_their_ends_stay_apart():
    names = [plain(f"Québec, one cascade (set the cost of gas to {cost} per MWh)") for cost in (75, 80)]
    assert names == [f"Québec, one c…cost of gas to {cost} per MWh)" for cost in (75, 80)]
