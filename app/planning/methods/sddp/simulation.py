"""Runs a policy along paths."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simplex.arrays import Bases


@dataclass(frozen=True)
class Batch:
    index: Ints
    """Which of the paths these are."""
    x: Floats
    duals: Floats
    stuck: Bools
    """Where the policy led to a state from which some hard rule could not be kept."""


def simulate(policy: Policy, paths: Ints, threads: Executor, wave: int) -> Iterator[Batch]:
    """Paths with a common start take the very same decisions over it, although a stage may have many optima.

    So the paths are sorted, and a path copies from the one before it for as long as they agree. Batches have
    a fixed size and each starts from the decisions of the paths that lead the batches, solved beforehand.
    """
    order = np.lexsort(paths.T[::-1])
    size = max(2, min(policy.formulation.paths_per_batch, 250))
    batches = np.split(order, range(size, len(order), size))
    leaders = walk_paths(policy, paths[[batch[0] for batch in batches]], {})

    def run(number: int) -> Batch:
        batch = batches[number]
        # The next leader comes along, since the last paths of this batch may share its start.
        followed = np.append(batch, batches[number + 1][:1]) if number + 1 < len(batches) else batch
        known = {0: number} | ({len(batch): number + 1} if len(followed) > len(batch) else {})
        walk, stuck = walk_paths(
            policy, paths[followed], {row: (leaders, lead) for row, lead in known.items()}
        )
        return Batch(batch, walk.x[: len(batch)], walk.duals[: len(batch)], stuck[: len(batch)])

    for first in range(0, len(batches), wave):
        yield from threads.map(run, range(first, min(first + wave, len(batches))))


Walked = tuple[sweeps.Walk, Bools]


def walk_paths(policy: Policy, paths: Ints, known: dict[int, tuple[Walked, int]]) -> Walked:
    """`known` gives, for some rows, an earlier walk and its row to take the decisions from."""
    split, staircase, stages = policy.split, policy.split.staircase, policy.stages
    count, first_column, first_row = len(paths), staircase.first_column, staircase.first_row
    state = np.zeros((count, stages.states.max()))
    walk = sweeps.Walk(
        paths, state, np.zeros((count, first_column[-1])), np.zeros((count, first_row[-1])), first_row
    )
    stuck, is_known = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    for row, ((earlier, was_stuck), lead) in known.items():
        walk.x[row], walk.duals[row], stuck[row] = earlier.x[lead], earlier.duals[lead], was_stuck[lead]
        is_known[row] = True

    bases, tableau = Bases.empty(stages, int(policy.lattice.first_node[-1])), policy.tableau()
    arrays = policy.lattice, stages, policy.members, policy.pool.cuts, bases, tableau, walk
    branches = np.arange(count) == 0
    for stage in range(staircase.stages):
        branches[1:] |= paths[1:, stage] != paths[:-1, stage]
        history = np.cumsum(branches) - 1
        source = np.flatnonzero(branches)
        source[history[is_known]] = np.flatnonzero(is_known)
        waiting = source[~is_known[source]]
        node = policy.lattice.node[policy.lattice.first_outcome[stage] + paths[waiting, stage]]
        waiting = waiting[np.lexsort((state[waiting].sum(axis=1), node))]

        solver_of = cache(partial(policy.node_solver, stage))
        columns, rows = slice(*first_column[stage : stage + 2]), slice(*first_row[stage : stage + 2])
        while len(waiting := waiting[sweeps.simulate_stage(*arrays, stage, waiting) :]):
            row, outcome, waiting = waiting[0], paths[waiting[0], stage], waiting[1:]
            solution = solver_of(policy.node(stage, outcome)).solve(
                outcome, state[row, : stages.states[stage]]
            )
            walk.x[row, columns], walk.duals[row, rows] = solution.x, solution.duals
            stuck[row] |= not solution.feasible
        if len(source) < count:
            for array in (walk.x[:, columns], walk.duals[:, rows]):
                array[:] = array[source[history]]
        state[:, : stages.states[stage + 1]] = walk.x[:, split.state_columns(stage)]
    return walk, stuck
