"""What stands in for the later subtrees at each leaf: their cuts, or the hull of their points."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.planning.methods.l_shaped.recourse import FEASIBILITY
from app.planning.numerics.program import LinearProgram


@dataclass(frozen=True)
class Weighted:
    """A program with the probability of the node that each column and row belongs to."""

    program: LinearProgram
    columns: Floats
    rows: Floats

    def starting_from(self, state: Floats) -> "Weighted":
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[: len(state)] = upper[: len(state)] = state
        return replace(self, program=replace(self.program, lower=lower, upper=upper))

    def padded(self, program: LinearProgram) -> "Weighted":
        """For a program with more columns and rows, which belong to the root."""
        rows, columns = program.matrix.shape
        return Weighted(
            program,
            np.append(self.columns, np.ones(columns - len(self.columns))),
            np.append(self.rows, np.ones(rows - len(self.rows))),
        )


@dataclass(frozen=True)
class Leaves:
    exits: Ints
    """For each, the columns that hold its state."""
    probability: Floats


@dataclass(frozen=True)
class _Tail:
    """The columns and rows that one leaf gains."""

    cost: Floats
    lower: float
    on_state: Floats
    on_own: Floats
    row_lower: Floats
    row_upper: Floats


def with_cuts(base: Weighted, leaves: Leaves, group: Ints, constant: Floats, slope: Floats) -> Weighted:
    """Gives each leaf a cost for each group that has a cut, and a row for each cut:

    future[group] >= constant + slope @ state
    """
    costed = np.unique(group[group != FEASIBILITY])
    own, unlimited = 1.0 * (group[:, np.newaxis] == costed), np.full(len(group), np.inf)
    return _extended(base, leaves, _Tail(np.ones(len(costed)), -np.inf, -slope, own, constant, unlimited))


def with_hull(
    base: Weighted, leaves: Leaves, states: Floats, costs: Floats, penalty: Floats | None
) -> Weighted:
    """Gives each leaf a weight for each point, and with a `penalty` lets it pay for a state outside them:

    state = weights @ states + above - below,  sum(weights) = 1

    A leaf's columns are in that order, and so are its rows. States count from their `corner_of`.
    """
    points, size = states.shape
    corner = corner_of(states)
    identity, sides = np.eye(size + 1, size), np.append(corner, 1.0)
    own = np.vstack([(corner - states).T, np.ones(points)])
    if penalty is not None:
        own, costs = np.hstack([own, -identity, identity]), np.append(costs, np.tile(penalty, 2))
    return _extended(base, leaves, _Tail(costs, 0.0, identity, own, sides, sides))


def corner_of(states: Floats) -> Floats:
    corner: Floats = states.min(axis=0) - margin_of(states)
    return corner


def margin_of(states: Floats) -> Floats:
    """How far below them all. Nearer, tiny entries upset scaling; further, an empty store loses digits."""
    margin: Floats = np.ptp(states, axis=0) / 64 + 1
    return margin


def _extended(base: Weighted, leaves: Leaves, tail: _Tail) -> Weighted:
    program, count, (rows, columns) = base.program, len(leaves.exits), tail.on_own.shape
    linking, own = (
        sparse.csr_array(sparse.kron(sparse.eye_array(count), sparse.csr_array(block), format="csr"))
        for block in (tail.on_state, tail.on_own)
    )
    places, shape = leaves.exits.ravel()[linking.indices], (count * rows, len(program.cost))
    linking = sparse.csr_array((linking.data, places, linking.indptr), shape=shape)
    extended = LinearProgram(
        np.append(program.cost, np.outer(leaves.probability, tail.cost)),
        np.append(program.lower, np.full(count * columns, tail.lower)),
        np.append(program.upper, np.full(count * columns, np.inf)),
        sparse.block_array([[program.matrix, None], [linking, own]], format="csr"),
        np.append(program.row_lower, np.tile(tail.row_lower, count)),
        np.append(program.row_upper, np.tile(tail.row_upper, count)),
    )
    return Weighted(
        extended,
        np.append(base.columns, np.repeat(leaves.probability, columns)),
        np.append(base.rows, np.repeat(leaves.probability, rows)),
    )
