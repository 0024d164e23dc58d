"""Every slot of every node of a tree, in one row."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.timeline import Timeline
from app.planning.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Moments:
    """In a two-stage case the plan's own dispatch counts as one more path, the last."""

    of_path: Ints
    """By path and slot. All the other arrays are by moment."""
    path: Ints
    slot: Ints
    node: Ints
    outcome: Ints
    previous: Ints
    """-1 in the first slot."""
    is_ahead: Bools
    probability: Floats
    hours: Floats
    discount: Floats

    @classmethod
    def of(cls, tree: ScenarioTree, timeline: Timeline, two_stage: bool) -> "Moments":
        slots, step = np.arange(timeline.slots), timeline.step_of_slot
        nodes = tree.node_of[:, timeline.stage_of_step[step]]
        if two_stage:
            nodes = np.vstack([nodes, np.zeros_like(slots)])
        _, first, of_path = np.unique(nodes * len(slots) + slots, return_index=True, return_inverse=True)
        of_path = of_path.reshape(nodes.shape)
        path, slot = np.divmod(first, len(slots))
        node = nodes[path, slot]
        return cls(
            of_path,
            path,
            slot,
            node,
            tree.outcome[node],
            np.where(slot > 0, of_path[path, slot - 1], -1),
            path == len(tree.paths),
            tree.probability[node],
            timeline.slot_hours[slot],
            timeline.discount[step[slot]],
        )

    def __len__(self) -> int:
        return len(self.slot)

    def values(self, by_outcome: Floats) -> Floats:
        """Values with one row or a row per outcome, by moment. Not for the plan's own."""
        values: Floats = by_outcome[self.outcome if len(by_outcome) > 1 else 0, self.slot]
        return values
