"""Each scenario solved with foresight. No real plan can do better, so the mean is a lower bound."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options import WaitAndSeeOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.staircase import Staircase
from app.planning.numerics import solvers
from app.planning.numerics.program import Limits, Solution
from app.planning.numerics.warm import WarmProgram
from app.planning.uncertainty.estimates import mean_interval
from app.planning.uncertainty.paths import all_paths, sample_paths

# Scenarios share a warm solver in runs of this length. It is fixed, so that threads change no number.
_RUN_LENGTH = 25
_LARGEST_WARM_ROWS = 5000


def solve(case: Case, options: WaitAndSeeOptions, context: RunContext) -> Answer:
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    formulation = formulate(case, graph)
    paths, weights, sampled = _scenarios(graph, options)

    evaluation = Evaluation(case, graph, "every scenario solved", foresight=True)
    solved = retries = 0
    bound_sum = weight_sum = 0.0
    for run, solutions in _solve_all(formulation, paths, options, context):
        x, duals = np.array([s.x for s in solutions]), np.array([s.duals for s in solutions])
        evaluation.add(formulation.plan(paths[run], weights[run], x, duals))
        bounds = np.array([s.bound for s in solutions]) + formulation.staircase.fixed_costs(paths[run])
        bound_sum, weight_sum = bound_sum + (weights[run] * bounds).sum(), weight_sum + weights[run].sum()
        solved, retries = solved + len(run), retries + sum(s.retries for s in solutions)
        context.report("solving", iteration=solved)
    bound = formulation.money(bound_sum / weight_sum)
    context.report("auditing", iteration=solved, lower_bound=bound)

    complete = solved == len(paths)
    notes = ["Each scenario is planned knowing its whole future, so no operator can follow this plan."]
    if sampled or not complete:
        notes.append(
            f"The cost and the bound hold for the {solved:,} scenarios solved, not for the whole case."
        )
    if case.scenario_set.risk:
        notes.append("The cost and the bound are plain means, which no risk-adjusted cost can be below.")
    findings = evaluation.finish()
    return Answer(
        findings,
        "optimal" if complete else context.interruption() or "time_limit",
        "relaxation",
        bound,
        sampled=sampled or not complete,
        interval=mean_interval(findings.costs) if sampled else None,
        notes=notes,
        statistics={"scenarios": solved, "solver_retries": retries},
    )


def _scenarios(graph: ScenarioGraph, options: WaitAndSeeOptions) -> tuple[Ints, Floats, bool]:
    if graph.tree_widths()[-1] <= options.max_scenarios:
        return *all_paths(graph), False
    paths = sample_paths(graph, options.max_scenarios, np.random.default_rng(options.seed))
    return paths, np.ones(len(paths)), True


def _solve_all(
    formulation: Formulation, paths: Ints, options: WaitAndSeeOptions, context: RunContext
) -> Iterator[tuple[Ints, list[Solution]]]:
    """Yields runs of solved scenarios, in order, until all are done or the run is interrupted."""
    staircase = formulation.staircase
    warm = options.solver in ("auto", "highs") and staircase.first_row[-1] <= _LARGEST_WARM_ROWS
    runs = np.split(
        np.arange(len(paths)), range(_RUN_LENGTH, len(paths), _RUN_LENGTH) if warm else len(paths)
    )

    def solve_run(run: Ints) -> list[Solution]:
        if warm:
            return list(_solve_warm(staircase, paths[run], context))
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
                if last.status != "interrupted" or run[done] == 0:
                    raise no_optimum(formulation, paths[run[[done]]], last.status, _limits(context))
                if done:
                    yield run[:done], solutions[:done]
                return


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


def _limits(context: RunContext) -> Limits:
    return Limits(context.seconds_left, context.observer.cancelled)
