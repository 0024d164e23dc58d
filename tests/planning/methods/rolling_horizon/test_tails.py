import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from app.model.run_of_river import power_mw
from app.model.stores import RiverLosses
from app.planning.methods.rolling_horizon.tails import Tail

LOSSES = RiverLosses(lossless_up_to_mw=5.0, saturated_at_mw=45.0)
SCORES = np.linspace(-8, 8, 40_001)
CHANCES = norm.pdf(SCORES) / norm.pdf(SCORES).sum()


@pytest.mark.parametrize("risk", [0.001, 0.19, 0.5])
@pytest.mark.parametrize("flow", [12.0, 30.0, 50.0])
@pytest.mark.parametrize("deviation", [0.02, 1.0, 20.0])
def test_the_mixture_agrees_with_a_fine_integral(risk, flow, deviation):
    def curve(entries, scores):
        return -power_mw(LOSSES, flow + 6 * scores)[np.newaxis]

    means = curve(None, SCORES)[0]
    level = brentq(lambda x: CHANCES @ norm.sf(x, means, deviation) - risk, -200, 200, xtol=1e-5)
    score = (means - level) / deviation
    worst = level + deviation * CHANCES @ (score * norm.cdf(score) + norm.pdf(score)) / risk
    found = [Tail(np.array([risk]), is_cvar).of_curve(curve, np.array([deviation]))[0] for is_cvar in (0, 1)]
    assert found == pytest.approx([level, worst], abs=0.01 * 6)  # a hundredth of the flow's deviation


@pytest.mark.parametrize("risk", [0.001, 0.19, 0.5])
@pytest.mark.parametrize("flow", [12.0, 30.0, 50.0])
def test_the_cvar_of_a_rising_curve_agrees_with_a_fine_integral(risk, flow):
    def curve(scores):
        return -power_mw(LOSSES, flow - 6 * scores)

    exact = curve(norm.isf(risk * (np.arange(20_000) + 0.5) / 20_000)).mean()
    assert Tail(np.array([risk]), True).of_rising(curve) == pytest.approx([exact], abs=0.002 * 6)
