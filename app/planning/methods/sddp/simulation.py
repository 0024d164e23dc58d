"""Runs the cuts in a pool along paths of the outcomes that they are trained on, to measure the gap."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.sddp.answering import Walk
from app.planning.methods.sddp.deciding import DEAD_ENDS_AT_ONCE, in_use, pasts_of
from app.planning.methods.sddp.memory import Signals, reveal_rows
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.simplex.arrays import Cuts
from app.planning.methods.sddp.simplex.workspace import Tableau

LARGEST_BATCH = 250


def rehearse(
    problem: Problem, paths: Ints, threads: Executor, wave: int
) -> Iterator[tuple[slice, Walk, Floats]]:
    """Yields batches, `wave` of which are in hand at a time: where each lies, its walk and its states."""
    size = max(8, min(problem.formulation.paths_per_batch, LARGEST_BATCH))
    cuts = [in_use(problem.pool.selected(stage + 1)) for stage in range(paths.shape[1])]

    def run(first: int) -> tuple[slice, Walk, Floats]:
        return slice(first, first + size), *walk_paths(problem, cuts, paths[first : first + size])

    for first in range(0, len(paths), size * wave):
        yield from threads.map(run, range(first, min(first + size * wave, len(paths)), size))


def walk_paths(problem: Problem, cuts: list[Cuts], paths: Ints) -> tuple[Walk, Floats]:
    """If any path gets stuck, only some of those are walked to the end."""
    walk, pasts, memory = problem.blank_walk(paths), pasts_of(paths), problem.memory
    states = np.zeros((*paths.shape, problem.pool.visits.state.shape[2]))
    signals = Signals.beside(Tableau.empty(problem.stages, 0), memory)
    lags, is_lost = np.tile(problem.start, (len(paths) + 1, 1)), False
    for stage, graph_stage in enumerate(problem.outlook.graph.stages):
        asked = problem.questions(walk, stage, graph_stage.node[walk.paths[:, stage]])
        states[:, stage, : len(problem.units[stage])] = np.hstack([asked.state, lags])[:-1]
        reveal_rows(memory, signals, stage, asked.outcome, lags, asked.fed, asked.lag)
        problem.decide_once(
            walk, stage, cuts[stage], asked, pasts[:, stage], None if is_lost else DEAD_ENDS_AT_ONCE
        )
        lags = asked.lag
        if walk.stuck.any() and not is_lost:
            rows, is_lost = np.flatnonzero(walk.stuck)[:DEAD_ENDS_AT_ONCE], True
            walk, states, pasts, lags = walk.only(rows), states[rows], pasts[rows], lags[np.append(rows, -1)]
    return walk, states
