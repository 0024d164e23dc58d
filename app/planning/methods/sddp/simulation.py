"""Runs a policy along paths.

A stage may have many optima, yet paths with a common start must take the very same decisions over it. So the
paths are sorted, and only one of those that still agree is solved.
"""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import cache, partial

import numpy as np

from app.model.arrays import Bools, Ints
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simplex.arrays import Bases, Tableau
from app.planning.methods.sddp.sweeps import Walk, simulate_stage

_LARGEST_BATCH = 250


def simulate(policy: Policy, paths: Ints, threads: Executor, wave: int) -> Iterator[tuple[Ints, Walk]]:
    """Yields batches, `wave` of which are in hand at a time, each with the places of its paths in `paths`.

    The paths that lead the batches are walked first. Any start that two batches share is that of a leader,
    so the batches can then be walked in any order.
    """
    order = np.lexsort(paths.T[::-1])
    size = max(8, min(policy.formulation.paths_per_batch, _LARGEST_BATCH))
    leaders = blank_walk(policy, paths[order[::size]])
    walk_paths(policy, leaders, np.zeros(len(leaders.paths), dtype=bool))

    def run(number: int) -> tuple[Ints, Walk]:
        places = order[number * size : (number + 1) * size + 1]  # with the next batch's leader, if any
        walk, is_leader = blank_walk(policy, paths[places]), np.arange(len(places)) % size == 0
        for array, led in zip(walk, leaders, strict=True):
            array[is_leader] = led[number : number + 2][: is_leader.sum()]
        walk_paths(policy, walk, is_leader)
        return places[:size], Walk(*(array[:size] for array in walk))  # type: ignore[arg-type]

    for first in range(0, len(leaders.paths), wave):
        yield from threads.map(run, range(first, min(first + wave, len(leaders.paths))))


def blank_walk(policy: Policy, paths: Ints) -> Walk:
    (count, stages), (rows, columns) = paths.shape, policy.split.staircase.matrix.shape
    return Walk(
        paths,
        x=np.zeros((count, columns)),
        duals=np.zeros((count, rows)),
        state=np.zeros((count, stages, policy.stages.states.max())),
        cost=np.zeros(paths.shape),
        future=np.zeros(paths.shape),
        stuck=np.zeros(count, dtype=bool),
    )


def walk_paths(policy: Policy, walk: Walk, done: Bools) -> None:
    """Fills in a walk of sorted paths, but for the rows that are `done` already."""
    split, lattice, staircase = policy.split, policy.lattice, policy.split.staircase
    bases, tableau = Bases.empty(policy.stages, int(lattice.first_node[-1])), policy.tableau()
    branches = np.arange(len(done)) == 0
    for stage, outcomes in enumerate(walk.paths.T):
        if stage:
            walk.state[:, stage, : split.states[stage]] = walk.x[:, split.state_columns(stage - 1)]
        branches[1:] |= outcomes[1:] != outcomes[:-1]
        history, source = np.cumsum(branches) - 1, np.flatnonzero(branches)
        source[history[done]] = np.flatnonzero(done)

        rows = source[~done[source]]
        node = lattice.node[lattice.first_outcome[stage] + outcomes[rows]]
        rows = rows[np.lexsort((walk.state[rows, stage].sum(axis=1), node))]  # like states need few pivots
        _solve_stage(policy, bases, tableau, walk, stage, rows)
        if len(source) < len(done):
            x, duals = walk.x[:, staircase.columns_of(stage)], walk.duals[:, staircase.rows_of(stage)]
            for array in (x, duals, walk.cost[:, stage], walk.future[:, stage]):
                array[:] = array[source[history]]


def _solve_stage(policy: Policy, bases: Bases, tableau: Tableau, walk: Walk, stage: int, rows: Ints) -> None:
    staircase, stages = policy.split.staircase, policy.stages
    arrays = policy.lattice, stages, policy.members, policy.pool.cuts, bases, tableau, walk
    solver_of = cache(partial(policy.node_solver, stage))
    while len(rows := rows[simulate_stage(*arrays, stage, staircase.first_row[stage], rows) :]):
        row, outcome, rows = rows[0], walk.paths[rows[0], stage], rows[1:]
        solver = solver_of(policy.node(stage, outcome))
        solution = solver.solve(outcome, walk.state[row, stage, : stages.states[stage]])
        walk.x[row, staircase.columns_of(stage)] = solution.x
        walk.duals[row, staircase.rows_of(stage)] = solution.duals
        walk.cost[row, stage], walk.future[row, stage] = solution.value, solution.future
        walk.stuck[row] |= not solution.feasible
