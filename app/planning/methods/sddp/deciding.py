"""Decides one stage for many paths, each as if it were the only one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.sddp.answering import Questions, Walk, decide_rows
from app.planning.methods.sddp.fallback import NodeSolver
from app.planning.methods.sddp.simplex.arrays import Bases, Cuts, Members, Stages
from app.planning.methods.sddp.simplex.vectors import padded
from app.planning.methods.sddp.simplex.workspace import Tableau
from app.planning.methods.sddp.split import Split

DEAD_ENDS_AT_ONCE = 20
"""Each is slow to solve, and so many teach training about as much as more would."""


def in_use(tables: Sequence[Floats]) -> Cuts:
    """Cuts that are all selected, from a table for each node."""
    counts = np.array([len(table) for table in tables])
    known = np.zeros((len(tables), counts.max(), tables[0].shape[1]))
    for node, table in enumerate(tables):
        known[node, : len(table)] = table
    numbers = np.tile(np.arange(counts.max()), (len(tables), 1))
    bounded = np.array([table[:, 1].any() for table in tables], dtype=np.int64)
    selected = np.zeros((len(tables), known.shape[2], padded(known.shape[1])))
    selected[:, :, : known.shape[1]] = known.swapaxes(1, 2)
    return Cuts(known, selected, numbers, counts, bounded)


@dataclass(frozen=True)
class Decider:
    split: Split
    stages: Stages
    members: Members

    def blank_walk(self, paths: Ints) -> Walk:
        count, (rows, columns) = len(paths), self.split.staircase.matrix.shape
        x, duals, stuck = np.zeros((count, columns)), np.zeros((count, rows)), np.zeros(count, dtype=bool)
        return Walk(paths, x, duals, np.zeros(paths.shape), np.zeros(paths.shape), stuck)

    @cached_property
    def _incoming(self) -> list[tuple[Ints, Floats]]:
        """By stage: the columns that it takes in, and their usual values, midway between their limits."""
        staircase, columns = self.split.staircase, np.flatnonzero(self.split.state_number >= 0)
        ends = np.array([each.at(columns, np.array(0)) for each in (staircase.lower, staircase.upper)])
        usual, edges = np.where(np.isfinite(ends), ends, 0.0).mean(axis=0), np.cumsum(self.split.states)
        return list(zip(np.split(columns, edges), np.split(usual, edges), strict=True))

    def questions(self, walk: Walk, stage: int, node: Ints) -> Questions:
        """With `fed` and `lag` left at zero."""
        (columns, usual), count = self._incoming[stage], len(node) + 1
        state, (outcomes, nodes) = np.empty((count, len(columns))), np.zeros((2, count), dtype=np.int64)
        state[:-1], state[-1], outcomes[:-1], nodes[:-1] = (
            walk.x[:, columns],
            usual,
            walk.paths[:, stage],
            node,
        )
        fed, lag = np.zeros((count, self.stages.most_rows)), np.zeros((count, self.stages.lags[stage + 1]))
        return Questions(outcomes, nodes, state, fed, lag)

    def decide(
        self,
        walk: Walk,
        stage: int,
        cuts: Cuts,
        questions: Questions,
        rows: Ints,
        most_stuck: int | None = None,
    ) -> None:
        """Fills in a stage of the walk for these rows, unless so many paths get stuck first."""
        stages, staircase = self.stages, self.split.staircase
        tableau = Tableau.empty(stages, cuts.known.shape[1])
        bases, blank, anchors = (Bases.empty(stages, len(cuts.known)) for _ in range(3))
        arrays = stages, self.members, cuts, bases, tableau, blank, anchors, questions, walk
        rows = rows[np.argsort(questions.node[rows], kind="stable")]
        while len(rows := rows[decide_rows(*arrays, stage, staircase.first_row[stage], rows) :]):
            row, rows = rows[0], rows[1:]
            outcome, node, *given = (array[row] for array in questions)
            solution = NodeSolver(self.split, cuts, stage, node, len(given[-1])).solve(outcome, *given)
            walk.x[row, staircase.columns_of(stage)] = solution.x
            walk.duals[row, staircase.rows_of(stage)] = solution.duals
            walk.cost[row, stage], walk.future[row, stage] = solution.value, solution.future
            walk.stuck[row] |= not solution.feasible
            if most_stuck and walk.stuck.sum() >= most_stuck:
                return

    def decide_once(
        self,
        walk: Walk,
        stage: int,
        cuts: Cuts,
        questions: Questions,
        pasts: Ints,
        most_stuck: int | None = None,
    ) -> None:
        """For all rows, with a single solve for those that have the same number in `pasts`."""
        _, rows, leader = np.unique(pasts, return_index=True, return_inverse=True)
        self.decide(walk, stage, cuts, questions, rows, most_stuck)
        if len(rows) < len(pasts):
            staircase = self.split.staircase
            x, duals = walk.x[:, staircase.columns_of(stage)], walk.duals[:, staircase.rows_of(stage)]
            for array in (x, duals, walk.cost[:, stage], walk.future[:, stage], walk.stuck):
                array[:] = array[rows[leader]]


def pasts_of(paths: Ints) -> Ints:
    """Shaped like the paths: a number that is the same for those that have so far been the same."""
    order = np.lexsort(paths.T[::-1])
    parted = np.logical_or.accumulate(np.diff(paths[order], axis=0, prepend=-1) != 0, axis=1)
    pasts = np.empty_like(paths)
    pasts[order] = np.cumsum(parted, axis=0)
    return pasts
