"""Future costs: each path pays the highest cut at its final storage."""

import numpy as np

from app.model.future import FutureCost
from app.model.system import STORE_KINDS
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.tolerance import FLOOR_SHARE, unit_of


def pay(replay: Replay, future: FutureCost) -> None:
    """Counts towards the size of the cost mainly by what the plan changes, lest it hide all other errors."""
    heights = np.tile([float(cut.constant) for cut in future.cuts], (len(replay.plan.paths), 1))
    size = np.zeros(len(heights))
    for kind in STORE_KINDS:
        for name, store in getattr(replay.case.system, kind).items():
            values = np.array([getattr(cut, kind).get(name, 0.0) for cut in future.cuts])
            quantity = f"storage_{store.unit}"
            final = Asset(replay, kind, name)[quantity][:, -1]
            heights -= np.outer(final, values)
            change = np.abs(final - replay.case.scenario_set.initial_state.storage(kind, name))
            dust = FLOOR_SHARE * np.maximum(np.abs(final), replay.floors[unit_of(quantity)][-1])
            size += np.abs(values).max() * (change + dust)
    cost, discount = heights.max(axis=1), replay.layout.end.discount
    replay.charge("final_value", discount * cost, discount * (size + FLOOR_SHARE * np.abs(cost)))
