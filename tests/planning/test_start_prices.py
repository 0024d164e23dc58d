import json
from datetime import datetime, timedelta

import pytest

from app.model.checks import parse_case
from app.planning.start_prices import WarmStartError, carry_over
from tests.support.solving import case_of

MIDNIGHT = "2030-01-01T00:00:00Z"


def result(prices, start=MIDNIGHT, hours=1, **fields):
    first = datetime.fromisoformat(start)
    steps = [{"start": str(first + timedelta(hours=n * hours)), "hours": hours} for n in range(len(prices))]
    duals = {"zones": {"gone": prices, "z": prices}, "reserves": {"r": [-price for price in prices]}}
    return json.dumps({"steps": steps, "dual_prices": duals} | fields)


def case(start=MIDNIGHT, steps=1, hours=1, time_zone="UTC"):
    system = {"zones": {"z": {}, "new": {}}, "reserves": {"r": {"required_mw": 0}}}
    return parse_case(case_of(system, steps, hours, horizon={"start": start, "time_zone": time_zone}))


def test_names_are_matched():
    assert carry_over(result([0.1, 0.7]), case(steps=2)) == {
        "zones": {"z": [0.1, 0.7]},
        "reserves": {"r": [-0.1, -0.7]},
    }


@pytest.mark.parametrize(
    ("known", "start", "hours", "expected"),
    [
        (48, "2030-01-02T22:00:00Z", 1, [46, 47, 24, 25]),
        (30, "2030-01-09T04:00:00Z", 1, [28, 29, 6, 7]),
        (48, "2029-12-31T23:00:00Z", 1, [47, 0]),
        (4, "2030-01-01T03:00:00Z", 1, [3, None]),
        (4, "2030-01-01T00:30:00Z", 0.25, [0, 0, 1]),
        (4, "2030-01-01T00:30:00Z", 2, [1, (0.5 * 2 + 3) / 1.5, None]),
        (4, "2030-01-01T02:00:00+01:00", 1, [1]),
        (4, "2030-03-01T00:00:00Z", 24, [1.5]),
    ],
)
def test_steps_are_matched_by_time_and_then_by_time_of_day(known, start, hours, expected):
    prices = carry_over(result(list(range(known))), case(start, len(expected), hours))
    assert prices["zones"]["z"] == pytest.approx(expected)


def test_the_time_of_day_follows_the_clock_through_a_change():
    saturday = result(list(range(24)), "2030-03-30T00:00:00+01:00")
    sunday = case("2030-03-31T00:00:00+01:00", 23, time_zone="Europe/Berlin")
    assert carry_over(saturday, sunday)["zones"]["z"] == [0, 1, *range(3, 24)]


def test_rounded_starts_are_no_overlap():
    earlier = result([1, 2, 3], hours=1 / 3)
    assert carry_over(earlier, case(steps=4, hours=1 / 3))["zones"]["z"] == pytest.approx([1, 2, 3, None])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"\xff", "not a result"),
        ("{}", "not a result"),
        (result([float("nan")]), "not a result"),
        (result([1], dual_prices=None), "no dual_prices"),
        (result([1], dual_prices={"zones": {"x": [1]}, "reserves": {}}), "none of this case's"),
        (result([1], dual_prices={"zones": {"z": [1, 2]}, "reserves": {}}), "one value for each"),
        (result([1, 2], steps=[{"start": MIDNIGHT, "hours": 1}] * 2), "do not form a horizon"),
        (result([1], steps=[{"start": MIDNIGHT, "hours": 1e12}]), "do not form a horizon"),
    ],
)
def test_what_gives_no_prices_is_refused(text, words):
    with pytest.raises(WarmStartError, match=words):
        carry_over(text, case())
