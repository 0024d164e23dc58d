"""The run-of-river loss curve with its tangents, and an imbalance penalty as affine pieces."""

import numpy as np
import pytest

from app.model.imbalance import affine_pieces
from app.model.power import ImbalancePenalty
from app.model.run_of_river import loss_mw, loss_tangents
from app.model.stores import RiverLosses


def test_losses_are_those_of_the_papers_figure():
    losses = RiverLosses(lossless_up_to_mw=5, saturated_at_mw=7.5)
    assert loss_mw(losses, np.array([-1, 5, 6, 7.5, 10])) == pytest.approx([0, 0, 0.6, 1.875, 4.375])


@pytest.mark.parametrize("error", [0.5, 20, 1e4])
@pytest.mark.parametrize(
    ("start", "end", "most"),
    [(1010, 5760, np.inf), (366, 6190, 3000), (0, 1e9, 9000), (137, 137, np.inf), (0, 0, 50), (99, 200, 50)],
)
def test_tangents_lie_under_the_loss_and_within_their_error(start, end, most, error):
    losses = RiverLosses(lossless_up_to_mw=start, saturated_at_mw=end)
    slopes, intercepts = loss_tangents(losses, error, most)
    flow = np.linspace(-100, 12_000, 5001)
    missed = loss_mw(losses, flow) - (np.outer(flow, slopes) + intercepts).max(axis=1)
    assert missed.min() > -1e-9
    assert missed[flow <= most].max() <= error + 1e-9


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
