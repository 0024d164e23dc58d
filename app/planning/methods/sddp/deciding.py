"""Decides one stage for many paths, each as if it were the only one.

A stage may have many optima, and a simplex that went on from its last solve would choose among them by the
other paths. So every solve starts from a copy of one tableau, which was solved for a usual state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.compiling import inlined, kernel
from app.planning.methods.sddp.fallback import NodeSolver
from app.planning.methods.sddp.simplex.arrays import (
    CLOSED,
    COLUMNS,
    FIXED_ROWS,
    FUTURE_PRICE,
    Bases,
    Cuts,
    Members,
    Stages,
    Tableau,
)
from app.planning.methods.sddp.simplex.functions import part
from app.planning.methods.sddp.simplex.solve import solve_outcome
from app.planning.methods.sddp.split import Split


class Walk(NamedTuple):
    """Paths being simulated, a row each."""

    paths: Ints
    x: Floats
    duals: Floats
    # By stage: its cost with the future's, and the future's alone by the cuts.
    cost: Floats
    future: Floats
    stuck: Bools
    """Whether the policy led to a state from which some hard rule could not be kept."""


class Questions(NamedTuple):
    """A row for each path of a walk, and a last one that must not depend on the paths: the usual case."""

    outcome: Ints
    node: Ints
    state: Floats
    fed: Floats
    lag: Floats


def in_use(tables: Sequence[Floats]) -> Cuts:
    """Cuts that are all selected, from a table for each node."""
    counts = np.array([len(table) for table in tables])
    known = np.zeros((len(tables), counts.max(), tables[0].shape[1]))
    for node, table in enumerate(tables):
        known[node, : len(table)] = table
    numbers = np.tile(np.arange(counts.max()), (len(tables), 1))
    return Cuts(
        known, known.swapaxes(1, 2).copy(), numbers, counts, known[:, :, 1].any(axis=1).astype(np.int64)
    )


@dataclass(frozen=True)
class Decider:
    split: Split
    stages: Stages
    members: Members

    def blank_walk(self, paths: Ints) -> Walk:
        count, (rows, columns) = len(paths), self.split.staircase.matrix.shape
        x, duals, stuck = np.zeros((count, columns)), np.zeros((count, rows)), np.zeros(count, dtype=bool)
        return Walk(paths, x, duals, np.zeros(paths.shape), np.zeros(paths.shape), stuck)

    def questions(self, walk: Walk, stage: int, node: Ints) -> Questions:
        """With `fed` and `lag` left at zero. The usual state lies midway between its limits."""
        staircase, count = self.split.staircase, len(node) + 1
        incoming = self.split.state_columns(stage - 1) if stage else np.empty(0, dtype=np.int64)
        ends = np.array([ends.at(incoming, np.array(0)) for ends in (staircase.lower, staircase.upper)])
        usual = np.where(np.isfinite(ends), ends, 0.0).mean(axis=0)
        state = np.ascontiguousarray(np.vstack([walk.x[:, incoming], usual]))
        fed, lag = np.zeros((count, self.stages.most_rows)), np.zeros((count, self.stages.lags[stage + 1]))
        return Questions(np.append(walk.paths[:, stage], 0), np.append(node, 0), state, fed, lag)

    def decide(self, walk: Walk, stage: int, cuts: Cuts, questions: Questions, rows: Ints) -> None:
        """Fills in a stage of the walk for these rows."""
        stages, staircase = self.stages, self.split.staircase
        tableau, bases = Tableau.empty(stages, cuts.known.shape[1]), Bases.empty(stages, len(cuts.known))
        live = np.asarray(tableau.rate.base)
        arrays = stages, self.members, cuts, bases, tableau, live, live.copy(), live.copy(), questions, walk
        rows = rows[np.argsort(questions.node[rows], kind="stable")]
        while len(rows := rows[decide_rows(*arrays, stage, staircase.first_row[stage], rows) :]):
            row, rows = rows[0], rows[1:]
            outcome, node, *given = (array[row] for array in questions)
            solution = NodeSolver(self.split, cuts, stage, node, len(given[-1])).solve(outcome, *given)
            walk.x[row, staircase.columns_of(stage)] = solution.x
            walk.duals[row, staircase.rows_of(stage)] = solution.duals
            walk.cost[row, stage], walk.future[row, stage] = solution.value, solution.future
            walk.stuck[row] |= not solution.feasible

    def decide_once(self, walk: Walk, stage: int, cuts: Cuts, questions: Questions, pasts: Ints) -> None:
        """For all rows, with a single solve for those that have the same number in `pasts`."""
        _, rows, leader = np.unique(pasts, return_index=True, return_inverse=True)
        self.decide(walk, stage, cuts, questions, rows)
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


@kernel
def decide_rows(
    stages: Stages,
    members: Members,
    cuts: Cuts,
    bases: Bases,
    tableau: Tableau,
    live: Ints,
    blank: Ints,
    anchor: Ints,
    questions: Questions,
    walk: Walk,
    stage: int,
    first_row: int,
    rows: Ints,
) -> int:
    """Returns how many rows it got through. `live` is the tableau's memory, and the next two are copies."""
    anchored = CLOSED
    for done, path in enumerate(rows):
        node = questions.node[path]
        if node != anchored:
            _copy(blank, live)
            _answer(stages, cuts, bases, tableau, questions, stage, node, len(questions.node) - 1)
            _copy(live, anchor)
            anchored = node
        _copy(anchor, live)
        cost = _answer(stages, cuts, bases, tableau, questions, stage, node, path)
        if np.isnan(cost):
            return done
        walk.cost[path, stage], walk.future[path, stage] = cost, FUTURE_PRICE * tableau.value[0]
        columns, fixed = tableau.size[COLUMNS], tableau.size[FIXED_ROWS]
        for variable in range(1, columns + fixed):
            part(members, tableau.function[variable], tableau.value[variable], walk.x[path])
        for row in range(fixed):
            walk.duals[path, first_row + row] = -tableau.dual[columns + row]
    return len(rows)


@inlined
def _answer(
    stages: Stages,
    cuts: Cuts,
    bases: Bases,
    tableau: Tableau,
    asked: Questions,
    stage: int,
    node: int,
    row: int,
) -> float:
    bases.nonbasic[node, 0] = -1
    for variable in range(bases.value.shape[1]):
        bases.value[node, variable] = 0.0
    for each in range(stages.most_rows):
        tableau.fed[each] = asked.fed[row, each]
    for lag in range(asked.lag.shape[1]):
        tableau.lag[lag] = asked.lag[row, lag]
    return solve_outcome(tableau, stages, cuts, bases, stage, node, asked.outcome[row], asked.state[row])


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
