"""Solves scenarios one by one, on threads."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from app.model.arrays import Ints
from app.model.options.wait_and_see import WaitAndSeeOptions
from app.planning.context import RunContext
from app.planning.formulation.curves import search_gap
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.staircase import Staircase
from app.planning.formulation.sunk import solve_past_sunk, sunk_cost
from app.planning.numerics import solvers
from app.planning.numerics.choice import suited_to
from app.planning.numerics.milp import before_wrap_up
from app.planning.numerics.program import Limits, Solution
from app.planning.numerics.warm import WarmProgram

# Scenarios share a warm solver in runs of this length. It is fixed, so that threads change no number.
_RUN_LENGTH = 25
_LARGEST_WARM_ROWS = 5000


def solve_all(
    formulation: Formulation, paths: Ints, options: WaitAndSeeOptions, context: RunContext, is_first: bool
) -> Iterator[tuple[Ints, list[Solution]]]:
    """Yields runs of solved scenarios, in order, until all are done or the run is interrupted.

    A search that was cut short counts as solved if it has both a plan and a bound. To be stopped with
    nothing solved is an error only if these paths are the first.
    """
    staircase = formulation.staircase
    warm = _suits_warm(staircase, paths[0], options)
    runs = np.split(
        np.arange(len(paths)), range(_RUN_LENGTH, len(paths), _RUN_LENGTH) if warm else len(paths)
    )

    def solve_run(run: Ints) -> list[Solution]:
        if warm:
            return list(_solve_warm(staircase, paths[run], context))
        if staircase.integer.any():
            return [_search(formulation, paths[run[0]], options, context)]
        return [solvers.solve(staircase.along(paths[run[0]]), options.solver, _limits(context))]

    wave = 4 * context.threads  # so that few solutions wait in memory
    with ThreadPoolExecutor(context.threads) as pool:
        for first in range(0, len(runs), wave):
            for run, solutions in zip(
                runs[first:], pool.map(solve_run, runs[first : first + wave]), strict=False
            ):
                last = solutions[-1]
                if last.status == "optimal":
                    yield run, solutions
                    continue
                done = len(solutions) - 1
                if last.status != "interrupted" or (is_first and run[done] == 0):
                    raise no_optimum(formulation, paths[run[[done]]], last.status, _limits(context))
                if done:
                    yield run[:done], solutions[:done]
                return


def _suits_warm(staircase: Staircase, path: Ints, options: WaitAndSeeOptions) -> bool:
    if staircase.integer.any() or staircase.first_row[-1] > _LARGEST_WARM_ROWS:
        return False
    return (suited_to(staircase.along(path)) if options.solver == "auto" else options.solver) == "highs"


def _solve_warm(staircase: Staircase, paths: Ints, context: RunContext) -> Iterator[Solution]:
    """Stops after the first scenario that is not solved."""
    solver = WarmProgram(staircase.along(paths[0]))
    priced = np.flatnonzero(staircase.cost.lookup >= 0)
    bounded = np.flatnonzero((staircase.lower.lookup >= 0) | (staircase.upper.lookup >= 0))
    rows = np.flatnonzero((staircase.row_lower.lookup >= 0) | (staircase.row_upper.lookup >= 0))
    for path in paths:
        program = staircase.along(path)
        solver.set_costs(priced, program.cost[priced])
        solver.set_bounds(bounded, program.lower[bounded], program.upper[bounded])
        solver.set_row_bounds(rows, program.row_lower[rows], program.row_upper[rows])
        solution = solver.solve(_limits(context))
        yield solution
        if solution.status != "optimal":
            return


def _search(
    formulation: Formulation, path: Ints, options: WaitAndSeeOptions, context: RunContext
) -> Solution:
    """In the staircase's units, and without its fixed cost, like the solution of a linear program."""
    staircase, scale = formulation.staircase, formulation.scaling.cost
    program, fixed = staircase.along(path), float(staircase.fixed_costs(path))
    found = solve_past_sunk(
        replace(program, cost=program.cost / scale),
        staircase.integer,
        sunk_cost(formulation.case, formulation.graph),
        gap=search_gap(options.gap, bool(formulation.readout.tangents)),
        constant=fixed / scale,
        start=None,
        priced=formulation.priced,
        solver=formulation.dispatch_solver if options.solver == "auto" else options.solver,
        limits=before_wrap_up(_limits(context), program),
    )
    if (best := found.best) is None or found.bound == -np.inf:
        return Solution.without_optimum(found.status, program, found.solver)
    objective, bound = best.objective * scale - fixed, found.bound * scale - fixed
    return Solution("optimal", best.x, best.duals * scale, objective, bound, found.solver, found.retries)


def _limits(context: RunContext) -> Limits:
    return Limits(context.seconds_left, context.observer.cancelled)
