"""The run-of-river loss curve with its tangents, and an imbalance penalty as affine pieces."""

import numpy as np
import pytest

from app.model.imbalance import affine_pieces
from app.model.power import ImbalancePenalty
from app.model.run_of_river import power_mw
from app.model.stores import RiverLosses


def test_losses_are_those_of_the_papers_figure():
    losses = RiverLosses(lossless_up_to_mw=5, saturated_at_mw=7.5)
    flow = np.array([-1, 5, 6, 7.5, 10])
    assert flow - power_mw(losses, flow) == pytest.approx([0, 0, 0.6, 1.875, 4.375])


def test_the_highest_affine_piece_is_the_penalty():
    penalty = ImbalancePenalty(
        shortage=[{"up_to_mw": 10, "cost_per_mwh": 30}, {"cost_per_mwh": 100}],
        surplus=[{"up_to_mw": 4, "cost_per_mwh": -20}, {"cost_per_mwh": 50}],
        cost_per_hour=7,
    )
    slopes, intercepts = affine_pieces(penalty, lambda value: np.array([value]))
    assert slopes[:, 0].tolist() == [-50, 20, 30, 100]
    costs = (slopes * np.array([-12, -3, 0, 5, 25]) + intercepts).max(axis=0)
    assert costs == pytest.approx([327, -53, 7, 157, 1807])
