"""What stands in for the later subtrees at each leaf of a program: their cuts, or the hull of their points."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.planning.methods.l_shaped.recourse import FEASIBILITY
from app.planning.numerics.program import LinearProgram


@dataclass(frozen=True)
class Leaves:
    exits: Ints
    """For each, the columns that hold its state."""
    probability: Floats

    def each(self, block: Floats) -> sparse.csr_array:
        """A copy of the block for each leaf, down the diagonal."""
        return sparse.csr_array(sparse.kron(sparse.eye_array(len(self.exits)), sparse.csr_array(block)))

    def on_state(self, block: Floats, columns: int) -> sparse.csr_array:
        """The same, moved to the columns of each leaf's state."""
        copies = self.each(block)
        places = self.exits.ravel()[copies.indices]
        return sparse.csr_array((copies.data, places, copies.indptr), shape=(copies.shape[0], columns))


def with_cuts(
    program: LinearProgram, leaves: Leaves, group: Ints, constant: Floats, slope: Floats
) -> LinearProgram:
    """Gives each leaf a cost for each group that has a cut, and then a row for each cut:

    future[leaf, group] >= constant + slope @ state[leaf]
    """
    costed = np.unique(group[group != FEASIBILITY])
    free = np.full(len(leaves.exits) * len(costed), np.inf)
    rows = [leaves.on_state(-slope, len(program.cost)), leaves.each(1.0 * (group[:, np.newaxis] == costed))]
    floors = np.tile(constant, len(leaves.exits))
    cost = np.repeat(leaves.probability, len(costed))
    return _extended(program, cost, (-free, free), rows, (floors, np.full(len(floors), np.inf)))


def with_hull(
    program: LinearProgram, leaves: Leaves, states: Floats, costs: Floats, penalty: float
) -> LinearProgram:
    """Gives each leaf a weight for each point, and lets it pay for a state outside their hull:

    state[leaf] = weights[leaf] @ states + above[leaf] - below[leaf],  sum(weights[leaf]) = 1

    A leaf's columns are in that order, and so are its rows.
    """
    points, size = states.shape
    identity = np.eye(size + 1, size)
    own = np.hstack([np.vstack([-states.T, np.ones(points)]), -identity, identity])
    cost = np.outer(leaves.probability, np.append(costs, np.full(2 * size, penalty))).ravel()
    rows = [leaves.on_state(identity, len(program.cost)), leaves.each(own)]
    sides = np.tile(np.append(np.zeros(size), 1.0), len(leaves.exits))
    return _extended(program, cost, (np.zeros(len(cost)), np.full(len(cost), np.inf)), rows, (sides, sides))


def _extended(
    program: LinearProgram,
    cost: Floats,
    bounds: tuple[Floats, Floats],
    rows: list[sparse.csr_array],
    sides: tuple[Floats, Floats],
) -> LinearProgram:
    return LinearProgram(
        np.append(program.cost, cost),
        np.append(program.lower, bounds[0]),
        np.append(program.upper, bounds[1]),
        sparse.block_array([[program.matrix, None], rows], format="csr"),
        np.append(program.row_lower, sides[0]),
        np.append(program.row_upper, sides[1]),
    )
