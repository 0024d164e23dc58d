import numpy as np
import pytest

from app.model.faults import InvalidInputError
from app.planning.uncertainty.match import _largest_run
from benchmarks import records
from tests.support.recipes import fitted, history, process_of, river

MONTH = np.arange(12)
LEVEL = np.array([100 + 40 * np.sin(MONTH / 2), 20 + MONTH]).T
ORDERS = np.array([[1, 2, 0] * 4, [1] * 12]).T
LAGS = np.stack([0.5 * (ORDERS >= 1), 0.25 * (ORDERS == 2)], axis=1)
INTERCEPT = LEVEL - sum(LAGS[:, lag] * np.roll(LEVEL, lag + 1, axis=0) for lag in range(2))
COVARIANCE = {"normal": np.array([[25, 6], [6, 4]]), "log_normal": np.array([[0.09, 0.036], [0.036, 0.04]])}


def known_record(noise, years):
    """Written apart from the product's own sampler."""
    shocks = np.random.default_rng(1).multivariate_normal([0, 0], COVARIANCE[noise], 12 * years)
    values = [LEVEL[-2], LEVEL[-1]]
    for now, shock in enumerate(shocks):
        month = now % 12
        predicted = INTERCEPT[month] + LAGS[month, 0] * values[-1] + LAGS[month, 1] * values[-2]
        factor = np.exp(shock - COVARIANCE["log_normal"].diagonal() / 2)
        values.append(predicted + shock if noise == "normal" else predicted * factor)
    return np.array(values[2:])


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("noise", ["normal", "log_normal"])
def test_known_parameters_are_recovered(noise, gaps):
    record = known_record(noise, 3000)
    record[np.random.default_rng(2).random(record.shape) < gaps] = np.nan
    law = process_of(fitted(history(a=record[:, 0], b=record[:, 1]), noise=noise, max_order=3))
    model, orders = law.autoregression, law.samplers[0].fitted.orders()
    assert (orders >= ORDERS).all()
    assert (orders == ORDERS).mean() >= 0.8
    assert model.lags[:, :2] == pytest.approx(LAGS, abs=0.12)
    covariance = model.factor @ model.factor.swapaxes(1, 2)
    assert covariance == pytest.approx(np.tile(COVARIANCE[noise], (12, 1, 1)), rel=0.17)
    assert covariance.mean(axis=0) == pytest.approx(COVARIANCE[noise], rel=0.04)


def slow_record(pull, years=1500):
    """A month keeps 0.4 of the last one's departure, and `pull` of the past year's mean departure."""
    z = np.random.default_rng(3).standard_normal(12 * years)
    for now in range(12, len(z)):
        z[now] += 0.4 * z[now - 1] + pull * z[now - 12 : now].mean()
    return 100 + 5 * z


@pytest.mark.parametrize("pull", [0, 0.4])
@pytest.mark.parametrize("noise", ["normal", "log_normal"])
def test_a_yearly_memory_is_found_where_there_is_one(noise, pull):
    record = slow_record(pull)
    record[np.random.default_rng(2).random(len(record)) < 0.01] = np.nan
    law = process_of(fitted(history(a=record), noise=noise, max_order=1, yearly_memory=True))
    lags = np.zeros(12)
    lags[: len(law.autoregression.recent)] = law.autoregression.lags.mean(axis=0)[:, 0]
    assert lags[0] == pytest.approx(0.4 + pull / 12, abs=0.02)
    assert lags[1:] == pytest.approx(pull / 12, abs=0.004)
    assert law.moments["a"].variance[0] == pytest.approx(25, rel=0.12)


def test_a_yearly_memory_keeps_the_spread_of_years_that_lags_alone_lose():
    record = history(a=slow_record(0.4, years=300))
    short, long = (
        process_of(fitted(record, max_order=1, yearly_memory=each)).generation().fits["a"]
        for each in (False, True)
    )
    assert short.yearly_deviation.high < long.yearly_deviation.low
    for match in (long.yearly_deviation, long.standard_deviation, long.deepest_drought):
        assert match.low < match.record < match.high


@pytest.mark.parametrize("record", [np.zeros(36), np.arange(36.0), river(36), np.tile(river(12), 4)])
@pytest.mark.parametrize("max_order", [0, 24])
def test_a_yearly_memory_copes_with_a_poor_record(record, max_order):
    source = fitted(history(a=record), yearly_memory=True, max_order=max_order, noise="log_normal")
    drawn = process_of(source, steps=120).sample(0, 20)["a"]
    assert 0 <= drawn.min() <= drawn.max() <= 10 * record.max()


def test_a_yearly_memory_needs_weeks_or_months():
    with pytest.raises(InvalidInputError, match="yearly_memory: needs a history of weeks or months"):
        process_of(fitted(history("day", a=river(60)), yearly_memory=True), step={"hours": 24})


def test_samples_have_the_correlation_of_sites_that_the_weather_reaches_in_turn():
    weather = river(6001, persistence=0.9)
    weather = np.log(weather / (100 + 60 * np.sin(np.arange(6001) * np.pi / 6)))
    local = np.random.default_rng(5).normal(0, 0.05, 6000)
    upstream, downstream = weather[1:], weather[:-1] + local
    drawn = process_of(fitted(history(a=upstream, b=downstream)), steps=60).sample(0, 2000)
    found = np.corrcoef(drawn["a"][:, 36:].ravel(), drawn["b"][:, 36:].ravel())[0, 1]
    assert found == pytest.approx(np.corrcoef(upstream, downstream)[0, 1], abs=0.03)


def test_the_start_comes_from_recent_values_then_the_record_then_the_mean():
    flows = river(12 * 130)
    source = fitted(history(a=flows), max_order=1)
    slope, intercept = np.polyfit(flows[11:-1:12], flows[12::12], 1)
    for start, recent, before in (
        ("2030", {"a": [1.0, 30.0]}, 30),
        ("2030", None, flows[-1]),
        ("2000", None, flows[1199]),
        ("2040", None, flows[11::12].mean()),
    ):
        law = process_of(source, start=f"{start}-01-01T00:00:00Z", recent=recent)
        assert law.autoregression.recent[0, 0] == pytest.approx(before)
        assert law.moments["a"].mean[0] == pytest.approx(intercept + slope * before, rel=0.01)
        assert ("seasonal means stand in" in " ".join(law.notes)) == (start == "2040")
    assert "over 8 standard deviations" in process_of(source, recent={"a": [1e4]}).notes[0]


def test_hourly_load_keeps_its_day_and_its_weekend():
    hour = np.arange(24 * 56)  # from a Monday
    shape = 1000 + 200 * np.sin(hour * np.pi / 12) - 150 * (hour // 24 % 7 == 6)
    load = shape + np.random.default_rng(0).normal(0, 10, len(hour))
    source = fitted(history("hour", "2024-01-01T00:00:00Z", a=load))
    law = process_of(source, steps=168, step={"hours": 1}, start="2030-07-01T00:00:00Z")
    assert law.moments["a"].mean == pytest.approx(shape[:168], abs=30)
    assert any("lacks the horizon's time of year" in note for note in law.notes)


def test_normal_noise_that_would_turn_negative_is_noted():
    record = history(a=river(1560) ** 4)
    for fields, note in (({}, "draws can be negative"), ({"floor": 0}, "often meet the floor")):
        (found,) = process_of(fitted(record, **fields)).notes
        assert note in found


@pytest.mark.parametrize(("period", "days", "steps"), [("day", 1, 365), ("week", 7, 156)])
def test_days_and_weeks_keep_their_time_of_year_across_clock_changes(period, days, steps):
    def cycle(day):
        return 100 + 50 * np.cos(2 * np.pi * day / 365.25)

    middles = days * (np.arange(9131 // days) + 0.5)
    flows = cycle(middles) + np.random.default_rng(0).normal(0, 3, len(middles))
    record = history(period, "2000-01-01T00:00:00+01:00", a=flows)
    horizon = {"start": "2030-03-01T00:00:00+01:00", "time_zone": "Europe/Oslo"}
    for source in (fitted(record), {"kind": "resampled", "history": record}):
        law = process_of(source, steps=steps, step={"calendar": period}, horizon=horizon)
        assert law.moments["a"].mean == pytest.approx(cycle(59 + days * (np.arange(steps) + 0.5)), abs=6)


DEGENERATE = {
    "constant": ({"a": np.full(360, 0.1), "b": river(360)}, "'a': the record never departs"),
    "zero": ({"a": np.zeros(360)}, "'a': the record never departs"),
    "repeated": ({"a": river(360), "b": 3 * river(360), "c": river(360, 1)}, "the correlation is singular"),
    "short": ({"a": river(36)}, "'a': the record has under 20 values"),
    "more sites than years": ({f"s{n}": river(36, n) for n in range(45)}, "the correlation is singular"),
    "gaps": ({"a": np.where(np.arange(360) % 5 < 2, np.nan, river(360))}, "'a': the record has gaps"),
    "never together": (
        {"a": np.append(river(240), [np.nan] * 240), "b": np.append([np.nan] * 240, river(240, 1))},
        "'a' and 'b': the record has gaps",
    ),
    "dry season": ({"a": river(360) * ((np.arange(360) + 3) % 12 < 7)}, "seasonal means stand in"),
    "trend": ({"a": np.arange(360.0)}, "seasonal means stand in"),
}


@pytest.mark.parametrize("noise", ["normal", "log_normal"])
@pytest.mark.parametrize("kind", DEGENERATE)
def test_a_degenerate_record_gives_a_working_model_and_a_note(kind, noise):
    series, note = DEGENERATE[kind]
    law = process_of(fitted(history(**series), noise=noise), steps=120)
    drawn = law.sample(0, 200)
    assert note in " ".join(law.notes)
    for name, record in series.items():
        by_month = record.reshape(-1, 12)
        assert law.moments[name].mean[-12:] == pytest.approx(np.nanmean(by_month, axis=0))
        assert drawn[name].std(axis=0).max() <= 2 * np.nanstd(by_month, axis=0, ddof=1).max() + 1e-9
        assert noise == "normal" or drawn[name].min() >= 0
    if kind == "repeated":
        assert drawn["b"] == pytest.approx(3 * drawn["a"], rel=1e-4, abs=1e-3)
    if len(series) < 4:
        assert set(law.generation().fits) == set(series)


def test_the_report_measures_the_record():
    years = np.array([5, 1, 2, 9, 8.0])
    fit = process_of(fitted(history(a=np.repeat(years, 12)))).generation().fits["a"]
    assert fit.mean.record == 5
    assert fit.standard_deviation.record == pytest.approx(years.std())
    assert fit.yearly_deviation.record == pytest.approx(years.std(ddof=1))
    assert (fit.longest_drought.record, fit.deepest_drought.record) == (24, pytest.approx(12 * 4 + 12 * 3))
    assert fit.correlation_in_space is None
    assert _largest_run(np.array([[2.0], [0], [1], [1.5], [0], [2]])) == 2.5


@pytest.mark.parametrize("read", [records.brazil, records.new_zealand, records.colorado])
def test_samples_match_public_records(reference_data, read):
    record = read(reference_data)
    record["series"] = dict(list(record["series"].items())[:6])
    law = process_of(fitted(record, noise="log_normal"), step={"calendar": record["period"]})
    for fit in law.generation().fits.values():
        assert fit.mean.sampled == pytest.approx(fit.mean.record, rel=0.02)
        assert fit.standard_deviation.sampled == pytest.approx(fit.standard_deviation.record, rel=0.05)
        assert fit.correlation_in_time.sampled == pytest.approx(fit.correlation_in_time.record, abs=0.06)
        assert fit.correlation_in_space.sampled == pytest.approx(fit.correlation_in_space.record, abs=0.05)
        assert max(fit.seasonal_mean_error, fit.seasonal_deviation_error) < 0.1
