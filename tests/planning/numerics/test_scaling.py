from dataclasses import replace

import numpy as np
import pytest

from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY, Scaling
from tests.support.programs import INF, hydro_thermal, in_other_units, planted, program


def scaled(lp):
    return Scaling.of(lp).apply(lp)


def test_factors_are_powers_of_two_applied_as_documented():
    lp = in_other_units(planted(0)[0], 0, 4)
    scaling, result = Scaling.of(lp), scaled(lp)
    assert (np.frexp([*scaling.row, *scaling.column, scaling.cost])[0] == 0.5).all()
    assert (result.matrix.toarray() == scaling.row[:, None] * lp.matrix.toarray() * scaling.column).all()
    assert (result.cost == scaling.cost * scaling.column * lp.cost).all()
    assert np.array_equal([result.lower, result.upper], [lp.lower, lp.upper] / scaling.column)
    assert np.array_equal([result.row_lower, result.row_upper], [lp.row_lower, lp.row_upper] * scaling.row)


@pytest.mark.parametrize("decades", [0, 5])
def test_entries_quantities_and_costs_land_near_their_targets(decades):
    result = scaled(in_other_units(hydro_thermal([3, 3]), 0, decades, money=1e6))
    assert np.abs(np.log2(np.abs(result.matrix.data))).max() < 4
    assert 1 / 16 < np.median(result.row_lower) / TYPICAL_QUANTITY < 16
    assert 1 / 64 < np.median(result.cost[result.cost > 0]) / TYPICAL_COST < 64


def test_stand_ins_for_unlimited_do_not_count():
    lp = program([1, 2, 3], [0] * 3, [INF] * 3, [[1, 1, 1]], [8], [8])
    assert scaled(replace(lp, upper=np.full(3, 1e9))).row_lower == scaled(lp).row_lower == TYPICAL_QUANTITY


def test_rounding_dust_does_not_count():
    dusty, clean = (program([1, 1], [0, 0], [9, 9], [[1, 1], [d, 1]], [1, 1], [2, 2]) for d in (1e-17, 0))
    assert np.array_equal(Scaling.of(dusty).column, Scaling.of(clean).column)


def test_probabilities_in_risk_rows_leave_the_stages_in_like_units():
    lp = hydro_thermal([20, 20], plants=4, risk=True)
    demands = scaled(lp).row_lower[4 : 8 * 421 : 8]
    assert demands.max() / demands.min() < 32


def test_tie_breakers_do_not_inflate_the_real_costs():
    lp = program([1e-6] * 5 + [6e3], [0] * 6, [9] * 6, [[1] * 6], [8], [8])
    assert scaled(lp).cost.max() < 1e9
