import numpy as np
import pytest

from app.planning.evaluation.distribution import QUANTILES, describe


@pytest.mark.parametrize("seed", range(20))
def test_a_weight_counts_as_that_many_equal_scenarios(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, 40)
    values, counts = rng.integers(-9, 9, (rows, 4)).astype(float), rng.integers(1, 2 + seed % 4, rows)
    if seed % 3 == 0:
        values[1:][rng.random((rows - 1, 4)) < 0.3] = np.nan
    described = describe(values, counts / counts.sum())
    for column, repeated in enumerate(np.repeat(values, counts, axis=0).T):
        known = sorted(repeated[~np.isnan(repeated)])
        assert described["mean"][column] == pytest.approx(np.mean(known))
        for name, level in QUANTILES.items():
            rank = max(1, -(-round(100 * level) * len(known) // 100))  # a ceiling in whole numbers
            assert described[name][column] == known[rank - 1]


def test_a_column_with_no_weight_on_any_value_is_undefined():
    described = describe(np.array([[np.nan, np.nan], [np.nan, 3.0]]), np.array([1.0, 0.0]))
    assert np.isnan(list(described.values())).all()


def test_the_mean_of_equal_values_is_that_value():
    assert describe(np.full((7, 1), 0.1), np.arange(1, 8) / 28)["mean"] == 0.1
