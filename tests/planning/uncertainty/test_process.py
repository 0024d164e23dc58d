import csv
import itertools

import numpy as np
import pytest
from scipy import stats

from app.model.faults import InvalidInputError
from tests.support.recipes import fitted, given, history, outages, paths, process_of, river

SECOND_ORDER = {
    "intercept": [3, 1],
    "lags": [[0.5, 0.9], [0.2, 0]],
    "covariance": [[0.04, 0.03], [0.03, 0.09]],
}
FADING = (4 * 0.6 ** abs(np.subtract.outer(range(14), range(14)))).tolist()
ROWS = np.random.default_rng(0).normal(50, 5, (30, 14)).cumsum(axis=1)
SOURCES = {
    "normal": given(SECOND_ORDER, series="xy"),
    "log-normal": given(SECOND_ORDER | {"log_mean": [0, 0.02]}, series="xy", noise="log_normal"),
    "fitted": fitted(history(x=river(360), y=river(360, 1)), noise="log_normal"),
    "gaussian": {"kind": "gaussian", "series": "x", "covariance": FADING},
    "estimated": {"kind": "gaussian", "series": "x", "scenarios": ROWS.tolist()},
    "outages": outages(series="x", groups=4, check_every_hours=1000, failure_probability=[0.1, 0.3, 0.6]),
    "years": {"kind": "resampled", "history": history(x=river(120))},
    "years in turn": {"kind": "resampled", "history": history(x=river(120)), "order": "historical"},
    "paths": paths(ROWS[:10]),
}


def process(kind, known):
    own, recent = {"x": 0.75, "y": 2.0}, {"x": [9.0, 4.0]}
    recent |= {"y": [5.0]} if SOURCES[kind]["kind"] == "autoregressive" else {}
    return process_of(SOURCES[kind], steps=14, own=own, recent=recent, known_steps=known, paths=10)


@pytest.mark.parametrize("kind", SOURCES)
def test_a_path_is_the_same_in_any_batch(kind):
    law = process(kind, 1)
    whole = law.sample(0, 23, 7)
    pieces = [law.sample(first, count, 7) for first, count in ((0, 1), (1, 2), (3, 0), (3, 19), (22, 1))]
    for name, values in whole.items():
        assert np.array_equal(values, np.vstack([piece[name] for piece in pieces]))
    assert np.array_equal(whole["x"], law.sample(0, 23, 8)["x"]) != law.is_random


@pytest.mark.parametrize("known", [0, 2, 14])
@pytest.mark.parametrize("kind", SOURCES)
def test_moments_are_those_of_the_samples(kind, known):
    law, count = process(kind, known), 20_000
    values, moments = law.sample(0, count)["x"], law.moments["x"]
    assert (values[:, :known] == 0.75).all()
    assert law.known_stages == known
    deviation = np.sqrt(moments.variance)
    assert (abs(values.mean(axis=0) - moments.mean) <= 4.5 * deviation / count**0.5 + 1e-9).all()
    assert (abs(np.cov(values.T) - moments.covariance) <= 0.06 * np.outer(deviation, deviation) + 1e-9).all()
    assert moments.covariance.diagonal() == pytest.approx(moments.variance)


def test_sources_are_independent_and_join_in_one_model():
    first = given({"intercept": [0], "covariance": [[1]]}, series="a", floor=-9)
    law = process_of(first, SOURCES["normal"], recent={"x": [9.0, 4.0], "y": [5.0]})
    drawn, model = law.sample(0, 5000), law.autoregression
    assert abs(np.corrcoef(drawn["a"][:, 0], drawn["x"][:, 0])[0, 1]) < 0.05
    assert model.names == ["a", "x", "y"]
    assert model.low.tolist() == [-9, -np.inf, -np.inf]
    assert model.advance(0, model.recent, np.zeros(3)) == pytest.approx(
        [0, 3 + 0.5 * 4 + 0.2 * 9, 1 + 0.9 * 5]
    )


def test_a_limited_value_is_the_past_of_the_next_step_and_a_known_one_is_not_limited():
    source = given({"intercept": [-3], "lags": [[-1]], "covariance": [[0]]}, floor=-4, ceiling=0.5)
    law = process_of(source, steps=4, own={"a": 10.0}, known_steps=1)
    assert law.sample(0, 1)["a"].tolist() == [[10, -4, 0.5, -3.5]]


def test_a_model_that_explodes_is_named():
    law = process_of(
        given({"intercept": [1], "lags": [[1e9]], "covariance": [[1]]}), steps=60, recent={"a": [1.0]}
    )
    with pytest.raises(InvalidInputError, match=r"sources\[0\]: draws values of 'a' beyond"):
        law.sample(0, 2)


def test_the_published_brazilian_law(reference_data):
    def read(name):
        with (reference_data / "brazil-4-subsystems" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            return np.array(list(csv.reader(file))[1:], dtype=float)[:, 1:]

    gamma, level, sigma = read("gamma"), read("exp_mu"), [read(f"sigma_{month}") for month in range(12)]
    intercept, lag = (1 - gamma) * level, gamma * level / np.roll(level, 1, axis=0)
    seasons = [
        {"intercept": a.tolist(), "lags": [b.tolist()], "covariance": c.tolist(), "log_mean": [0] * 4}
        for a, b, c in zip(intercept, lag, sigma, strict=True)
    ]
    first = dict(zip("abcd", [41248.7153, 7386.860854, 10124.56146, 6123.808537], strict=True))
    law = process_of(given(*seasons, series="abcd", noise="log_normal"), steps=15, own=first, known_steps=1)
    inflow = np.stack(list(law.sample(0, 20_000).values()), axis=2)
    assert (inflow[:, 0] == list(first.values())).all()
    for step in range(1, 15):
        month = step % 12
        noise = np.log(inflow[:, step] / (intercept[month] + lag[month] * inflow[:, step - 1]))
        deviation = np.sqrt(sigma[month].diagonal())
        assert (abs(noise.mean(axis=0)) < 0.03 * deviation).all()
        assert (abs(np.cov(noise.T) - sigma[month]) < 0.045 * np.outer(deviation, deviation)).all()
        factor = law.autoregression.factor[step]
        assert factor @ factor.T == pytest.approx(sigma[month], abs=1e-12)


def test_a_gaussian_series_is_conditioned_on_its_known_steps():
    law = process_of(SOURCES["estimated"], steps=14, own={"x": 60.0}, known_steps=1)
    for step in (1, 13):
        line = stats.linregress(ROWS[:, 0], ROWS[:, step])
        assert law.moments["x"].mean[step] == pytest.approx(line.intercept + 60 * line.slope)
        assert law.moments["x"].variance[step] == pytest.approx(
            ROWS[:, step].var(ddof=1) * (1 - line.rvalue**2)
        )


def test_blocks_of_a_gaussian_series_move_together():
    source = {"kind": "gaussian", "series": "x", "covariance": [[4.0]]}
    drawn = process_of(source, steps=1, step={"block_hours": [1, 3]}, own={"x": [[90, 50]]}).sample(0, 9)["x"]
    assert drawn[:, 0] - drawn[:, 1] == pytest.approx(np.full(9, 40))
    assert drawn.std(axis=0).min() > 0.5


def test_outages_that_grow_with_time_in_service_against_every_history_of_a_group():
    failing, repair, checks = [0.05, 0.2, 0.5], 0.7, 6
    histories, chances = np.array([(1, *rest) for rest in itertools.product((0, 1), repeat=checks)]), []
    for states in histories:
        chance, age = 1.0, 1
        for works in states[1:]:
            up = 1 - failing[min(age, 3) - 1] if age else repair
            chance, age = chance * (up if works else 1 - up), (age + 1) * works
        chances.append(chance)
    source = outages(groups=5, check_every_hours=48, failure_probability=failing, repair_probability=repair)
    law = process_of(source, steps=14, step={"hours": 24})
    by_step, moments = np.repeat(histories, 2, axis=1), law.moments["share"]
    assert moments.mean == pytest.approx(chances @ by_step)
    assert moments.covariance == pytest.approx(np.cov(by_step.T, aweights=chances, ddof=0) / 5, abs=1e-12)
    assert moments.period.tolist() == [step // 2 for step in range(14)]
    working = np.rint(5 * law.sample(0, 20_000)["share"][:, -1]).astype(int)
    binomial = stats.binom.pmf(range(6), 5, moments.mean[-1])
    assert np.bincount(working, minlength=6) / 20_000 == pytest.approx(binomial, abs=0.012)


def test_checks_between_steps_all_count():
    law = process_of(outages(check_every_hours=1), steps=2, step={"hours": 4})
    # The chain tends to 3/4, and keeps 1 - 0.2 - 0.6 of the rest at each check.
    assert law.moments["share"].mean == pytest.approx(0.75 + 0.25 * 0.2 ** np.array([2, 6]))


def test_historical_years_follow_the_record_and_skip_its_gaps():
    record = np.arange(60.0)
    record[26] = np.nan
    source = {"kind": "resampled", "history": history(x=record), "order": "historical"}
    law = process_of(source, steps=14, start="2030-02-01T00:00:00Z", paths=3)
    assert law.labels(0, 3) == ["year 1900", "year 1901", "year 1903"]
    assert law.sample(0, 3)["x"].tolist() == [[*range(1, 15)], [*range(13, 25), 37, 38], [*range(37, 51)]]
    assert "1 of the 3 paths meet a gap" in law.notes[1]


def test_a_daily_record_serves_weeks_and_then_months():
    days = np.arange("2001-01-01", "2008-01-10", dtype="datetime64[D]")
    record = np.random.default_rng(0).random(len(days))
    source = {"kind": "resampled", "order": "historical"}
    source["history"] = history("day", "2001-01-01T00:00:00Z", x=record)
    steps = [{"count": 4, "calendar": "week"}, {"count": 11, "calendar": "month"}]
    horizon = {"steps": steps, "time_zone": "Europe/Oslo"}
    # Both years are common ones that start on a Monday.
    law = process_of(source, start="2029-01-01T00:00:00+01:00", horizon=horizon, paths=7)
    starts = law.timeline.elapsed_hours / 24
    expected = [record[round(first) : round(end)].mean() for first, end in itertools.pairwise(starts)]
    assert law.labels(0, 1) == ["year 2001"]
    assert law.sample(0, 1)["x"][0] == pytest.approx(expected, rel=1e-12)


def test_a_step_takes_its_share_of_a_period_and_of_each_of_two_years():
    """Steps of seven and a half months, in a record whose every month has the number of its year."""
    source = {"kind": "resampled", "history": history(x=np.arange(36) // 12)}
    law = process_of(source, steps=3, step={"hours": 7.5 * 730})
    drawn, moments = law.sample(0, 200)["x"], law.moments["x"]
    assert drawn[:, 1] == pytest.approx(0.6 * drawn[:, 0] + 0.4 * drawn[:, 2])
    every = np.array([[one, 0.6 * one + 0.4 * other, other] for one in range(3) for other in range(3)])
    assert np.unique(drawn, axis=0) == pytest.approx(every)
    assert moments.mean == pytest.approx(every.mean(axis=0))
    assert moments.variance == pytest.approx(every.var(axis=0))
    assert moments.covariance == pytest.approx(np.cov(every.T, bias=True))


def test_resampled_years_are_whole_and_shared_by_the_series():
    source = {"kind": "resampled", "history": history(x=np.arange(48.0), y=-np.arange(48.0))}
    law = process_of(source, steps=24, recent={"x": [1.0]})
    drawn = law.sample(0, 400)
    assert np.array_equal(drawn["x"], -drawn["y"])
    assert {tuple(year) for year in drawn["x"].reshape(-1, 12)} == set(
        map(tuple, np.arange(48.0).reshape(4, 12))
    )
    assert len(np.unique(drawn["x"], axis=0)) == 16
    assert law.notes == ["'x': recent_values have no effect, since the source is not autoregressive."]
