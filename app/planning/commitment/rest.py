"""All that is continuous, parted by how it meets the prices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from app.model.arrays import Floats, Ints
from app.planning.commitment.layout import Layout
from app.planning.formulation.expansion import Expansion
from app.planning.formulation.formulate import Formulation
from app.planning.numerics.bundle.blocks import Blocks, offer
from app.planning.numerics.bundle.rows import Rows
from app.planning.numerics.lazy import LazyProgram
from app.planning.numerics.program import LinearProgram
from app.planning.numerics.warm import WarmProgram
from app.planning.uncertainty.tree import ScenarioTree

_MOST_NETWORKS = 64


class NoDualError(Exception):
    """Some block has no optimum whatever the prices, so the case cannot be taken apart."""


Pricer = Callable[[Floats], tuple[float, Floats, Floats]]
"""Gives a bound on a block's least cost less earnings, and a best solution's cost and supply."""


class Block(Protocol):
    @property
    def rows(self) -> Ints: ...

    def pricer(self) -> Pricer: ...


@dataclass(frozen=True)
class Network:
    """Columns tied by rows of their own, such as a cascade. Its costs are scaled by `scale`."""

    program: LinearProgram
    scale: float
    rows: Ints
    supply: sparse.csr_array
    """The MW that each column puts into each of `rows`."""
    columns: Ints
    """Its own, among those of the whole program."""
    lazy: Ints
    """The groups of a `LazyProgram`."""

    def pricer(self) -> Pricer:
        return partial(self.solve, LazyProgram(self.program, self.lazy))

    def solve(self, solver: LazyProgram | WarmProgram, prices: Floats) -> tuple[float, Floats, Floats]:
        costs = self.program.cost - self.scale * (self.supply.T @ prices[self.rows])
        solver.set_costs(np.arange(len(costs)), costs)
        solution = solver.solve()
        if solution.status != "optimal":
            raise NoDualError
        cost = (self.program.cost * solution.x).sum() / self.scale
        return solution.bound / self.scale, np.array([cost]), (self.supply @ solution.x)[np.newaxis]


@dataclass(frozen=True)
class Rest:
    rows: Rows
    """With the columns that stand in one row alone: renewables, markets, shortage."""
    spans: Blocks
    """Columns that stand in two priced rows and no other, such as lines. Their two ends are their cuts."""
    networks: list[Block]
    constant: float

    @classmethod
    def of(cls, formulation: Formulation, tree: ScenarioTree, layout: Layout) -> "Rest":
        expansion = Expansion.of(formulation.staircase, tree)
        program, scaling = expansion.weighted(tree.probability), formulation.scaling
        priced = _priced_rows(formulation, expansion, layout)
        to_mw = 1 / scaling.row[expansion.rows.original[priced]]
        supply = sparse.csc_array(sparse.diags_array(to_mw) @ program.matrix[priced])
        own = np.setdiff1d(np.arange(len(program.row_lower)), priced)
        tied = np.bincount(program.matrix[own].indices, minlength=len(program.cost)) > 0
        entries, cost = np.diff(supply.indptr), program.cost / scaling.cost

        target, ceiling = program.row_lower[priced] * to_mw, program.row_upper[priced] * to_mw
        single, spare = np.flatnonzero(~tied & (entries == 1)), np.flatnonzero(ceiling > target)
        factor = supply.data[supply.indptr[single]]
        ends = np.sort([program.lower[single] * factor, program.upper[single] * factor], axis=0)
        rows = Rows.of(
            target,
            layout.weight,
            row=np.append(supply.indices[supply.indptr[single]], spare),
            cost=np.append(cost[single] / factor, np.zeros(len(spare))),
            low=np.append(ends[0], (target - ceiling)[spare]),
            high=np.append(ends[1], np.zeros(len(spare))),
        )
        idle = np.flatnonzero(~tied & (entries == 0) & (cost != 0))
        constant = (cost[idle] * np.where(cost[idle] > 0, program.lower[idle], program.upper[idle])).sum()
        constant += (tree.probability * expansion.fixed_cost).sum() / scaling.cost
        if (rows.floor > rows.ceiling).any() or not np.isfinite(constant):
            raise NoDualError
        spanning = np.flatnonzero(~tied & (entries > 1))
        spans = _spans(
            supply[:, spanning], cost[spanning], program.lower[spanning], program.upper[spanning], rows
        )
        networks = networks_of(program, own, supply, scaling.cost, formulation.lazy_groups(expansion))
        return cls(rows, spans, [*networks], float(constant))


def _priced_rows(formulation: Formulation, expansion: Expansion, layout: Layout) -> Ints:
    points, priced = layout.points, np.empty(len(layout.point), dtype=np.int64)
    copies = expansion.rows.along(expansion.tree.node_of, formulation.staircase.stage_of_row)
    for source, paths in (
        (formulation.price_rows, points.of_path[: len(copies)]),
        (formulation.ahead_price_rows, points.of_path[-1:]),
    ):
        for (kind, name, _), (rows, _) in source.items():
            if (kind, name) in layout.first:
                priced[layout.first[kind, name] + paths] = copies[: len(paths), rows]
    return priced


def _spans(supply: sparse.csc_array, cost: Floats, lower: Floats, upper: Floats, rows: Rows) -> Blocks:
    blocks = Blocks.empty(supply.indices.reshape(-1, 2).astype(np.int64), rows.weight, cuts=2)
    vector = supply.data.reshape(-1, 2)
    offer(blocks, np.zeros(len(rows.target)), cost * lower, vector * lower[:, np.newaxis])
    blocks.cuts[:], blocks.cost[:, 1], blocks.vector[:, 1] = 2, cost * upper, vector * upper[:, np.newaxis]
    blocks.gram[:] = np.einsum("bir,br,bjr->bij", blocks.vector, blocks.metric, blocks.vector)
    return blocks


def networks_of(
    program: LinearProgram, own: Ints, supply: sparse.csc_array, scale: float, lazy: Ints | None = None
) -> list[Network]:
    """The parts that the rows `own` fall into."""
    lazy = np.full(len(own), -1) if lazy is None else lazy[own]
    matrix = program.matrix[own]
    count, label = connected_components(
        sparse.block_array([[None, matrix], [matrix.T, None]]), directed=False
    )
    row_label, column_label = label[: len(own)], label[len(own) :]
    # Many small networks, such as a run-of-river plant in each step, are solved in a few bundles.
    labels = np.unique(row_label)
    group = np.full(count, -1)
    group[labels] = np.arange(len(labels)) * min(len(labels), _MOST_NETWORKS) // max(len(labels), 1)
    networks = []
    for number in range(group.max(initial=-1) + 1):
        rows, columns = (
            np.flatnonzero(group[row_label] == number),
            np.flatnonzero(group[column_label] == number),
        )
        part = LinearProgram(
            program.cost[columns],
            program.lower[columns],
            program.upper[columns],
            matrix[rows][:, columns],
            program.row_lower[own[rows]],
            program.row_upper[own[rows]],
        )
        touched = np.unique(supply[:, columns].indices).astype(np.int64)
        networks.append(
            Network(part, scale, touched, sparse.csr_array(supply[:, columns])[touched], columns, lazy[rows])
        )
    return networks
