"""Units, resampling and fill rules, and series on a case's steps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.examples import example_document
from app.formats.series import wanted_units
from app.formats.series.resampling import by_block, resampled
from app.formats.series.units import split_unit
from app.model.faults import InvalidInputError
from app.model.scenario_set import Horizon
from tests.support.series_files import HOUR, body, clean, lines, read, refusal


def hourly(header, *columns, step=HOUR):
    return f"start,{header}\n" + body("2030-01-01", step, *columns)


def horizon(*steps, start="2030-01-01T00:00:00Z", **fields):
    return Horizon.model_validate({"start": start, "steps": steps, **fields})


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Load (MW)", "Load", "MW"),
        ("load_gwh", "load_gwh", "GWh"),
        ("LoadMWh", "LoadMWh", "MWh"),
        ("Q [m³/s]", "Q", "m3/s"),
        ("inflow_m3_s", "inflow_m3_s", "m3/s"),
        ("Tilsig (mill. m3)", "Tilsig", "hm3"),
        ("flow in acre-feet per day", "flow in acre-feet per day", "acre-ft/day"),
        ("ENA (MWmês)", "ENA", "MWmonth"),
        ("Price (€/MWh)", "Price", "€/MWh"),
        ("price_eur_mwh", "price_eur_mwh", None),
        ("cost_per_hm3", "cost_per_hm3", None),
        ("Lake (upper)", "Lake (upper)", None),
        ("Rain (mm)", "Rain (mm)", None),
        ("Unit M3", "Unit M3", None),
    ],
)
def test_units_in_headers(header, name, unit):
    found = split_unit(header)
    assert (found[0], found[1] and found[1].name) == (name, unit)


@pytest.mark.parametrize(
    ("unit", "value", "wanted", "expected"),
    [
        ("kW", 1234, "MW", 1.234),
        ("MWh", 10, "MW", 40),
        ("GWh", 0.5, "MW", 2000),
        ("MW", 40, "kWh", 10_000),
        ("GWh/day", 24, "MW", 1000),
        ("hm3", 0.9, "m3/s", 1000),
        ("cfs", 1000, "m3/s", 28.316846592),
        ("acre-feet", 1, "cfs", 43_560 / 900),
        ("m3/s", 1000, "hm3", 0.9),
    ],
)
def test_conversions_of_quarter_hours(unit, value, wanted, expected):
    table = read(hourly(f"x ({unit})", [value] * 2, step=HOUR / 4), to_unit=wanted)
    assert table.report.series[0].mean == pytest.approx(expected, rel=1e-14)
    assert table.csv().startswith(f"start,x [{wanted}]\n".encode())


def test_a_unit_that_cannot_be_converted_is_refused():
    assert "set the option `unit`" in refusal(hourly("x", [1, 2]), to_unit="MW")
    assert "'horses' is not a known unit" in refusal(hourly("x", [1, 2]), unit="horses")
    assert "its steps are not months" in refusal(hourly("x [hm3/month]", [1, 2]), to_unit="m3/s")
    with pytest.raises(InvalidInputError, match="is in m3/s, but the case uses it in MW"):
        read(hourly("x [m3/s]", [1, 2])).on_steps(horizon({"hours": 1}), {"x": "MW"})


def test_local_days_sum_energy_and_average_power():
    text = "start,p [MW],e [MWh]\n" + body("2030-03-29T23:00", HOUR, [0.1] * 47, [2] * 47)
    assert clean(text, time_zone="Europe/Oslo", resample="day") == lines(
        "start,p [MW],e [MWh]", "2030-03-29T23:00:00Z,0.1,48", "2030-03-30T23:00:00Z,0.1,46"
    )
    assert clean(text, resample="day").splitlines()[1::2] == [
        "2030-03-29T00:00:00Z,,",
        "2030-03-31T00:00:00Z,,",
    ]


def test_monthly_volumes_go_onto_weeks_as_flows_and_levels_stay_levels():
    table = read("month,Inflow (hm3),top (hm3)\n2030-01,267.84,50\n2030-02,483.84,57\n")
    weeks = horizon({"count": 5, "calendar": "week"})
    series = table.on_steps(weeks, {"inflow": "m3/s", "top": "hm3"})
    assert series["inflow"] == pytest.approx([100] * 4 + [(3 * 100 + 4 * 200) / 7])
    assert series["top"] == [50] * 4 + [54]


def test_the_fields_of_a_case_give_the_units():
    assert set(wanted_units(example_document("first-plan", None, None)).values()) <= {"MW", "m3/s"}
    system = {
        "zones": {"a": {"demand_mw": "d"}},
        "lakes": [{"max_hm3": "top", "cost_per_hm3": "c", "inflow_m3s": "q"}],
    }
    assert wanted_units(system) == {"d": "MW", "top": "hm3", "q": "m3/s"}


@pytest.mark.parametrize(
    ("rule", "expected"), [("previous", [1, 1, 1, 7]), ("linear", [1, 3, 5, 7]), ("zero", [1, 0, 0, 7])]
)
def test_a_missing_value_is_refused_unless_a_rule_fills_it(rule, expected):
    text, steps = hourly("x", [1, "", "", 7, ""]), horizon({"count": 4, "hours": 1})
    with pytest.raises(InvalidInputError, match=r"'x' \(column B\) lacks 2 values .* 2030-01-01 01:00 UTC"):
        read(text).on_steps(steps)
    assert read(text).on_steps(horizon({"hours": 1})) == {"x": [1]}
    assert read(text, fill=rule).on_steps(steps) == {"x": expected}
    assert read(text, fill=rule).report.series[0].filled == 3
    with pytest.raises(InvalidInputError, match="but the case needs"):
        read(text, fill=rule).on_steps(horizon({"count": 6, "hours": 1}))


def test_a_row_for_each_of_a_cases_uneven_steps():
    text = "t,x\n2030-01-01 00:00,1\n2030-01-01 01:00,2\n2030-01-01 02:00,3\n2030-01-01 06:00,4\n"
    steps = horizon({"count": 2, "hours": 1}, {"hours": 4}, {"hours": 18})
    assert read(text).on_steps(steps) == {"x": [1, 2, 3, 4]}


def test_blocks_take_the_same_hours_of_every_series():
    table = read(hourly("load,wind,q [m3/s]", [1, 9, 5, 3], [8, 0, 2, 6], [1, 2, 3, 4]), blocks_by="load")
    assert table.on_steps(horizon({"block_hours": [1, 3]})) == {
        "load": [[9, 3]],
        "wind": [[0, 16 / 3]],
        "q": [2.5],
    }


def test_a_daily_record_as_a_monthly_history():
    text = hourly("q [cfs]", [100] * 31 + [""] + [100] * 27, step=24 * HOUR)
    history = read(text).history("month")
    assert (history.period, history.series) == ("month", {"q": [pytest.approx(2.8316846592), None]})


@given(st.data())
def test_resampling_agrees_with_going_minute_by_minute(data):
    edges, new = (
        np.array(sorted({0, 60, *data.draw(st.sets(st.integers(1, 59), max_size=9))})) for _ in "ab"
    )
    values = np.array([data.draw(st.integers(-50, 50)) for _ in edges[1:]], dtype=float)
    for is_amount in (False, True):
        minutes = np.repeat(values / np.diff(edges) if is_amount else values, np.diff(edges))
        expected = [part.sum() if is_amount else part.mean() for part in np.split(minutes, new[1:-1])]
        assert resampled(values, edges, new, is_amount) == pytest.approx(expected, abs=1e-9)
    ranked = np.sort(np.repeat(values, np.diff(edges)))[::-1]
    expected = [part.mean() for part in np.split(ranked, new[1:-1])]
    assert by_block(values, values, edges, 0, 60, np.diff(new) / 60) == pytest.approx(expected, abs=1e-9)
