"""The case as one program with the model of the penalty, solved again as the model grows."""

from contextlib import suppress

from app.model.result import Termination
from app.planning.commitment.rest import NoDualError
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.whole import Dispatched, Whole, solve_linear, solve_whole
from app.planning.methods.robust.planner import Planner
from app.planning.methods.robust.progress import Progress
from app.planning.numerics.program import Limits
from app.planning.uncertainty.estimates import gap_termination

_AIMS, _ROUNDS = 4, 60


def solve_as_one(planner: Planner, progress: Progress, accuracy: float) -> Termination:
    """The model lies under the penalty, so each program's bound holds for the case."""
    problem, has_grown, count = planner.problem, True, 0
    formulation = formulate(problem.case, problem.graph, accuracy=accuracy)
    while has_grown:
        if not formulation.staircase.integer.any():
            for _ in range(1 if count else _AIMS):
                _aim(planner, progress, formulation)
        progress.check()
        progress.statistics["whole_programs"] = count = count + 1
        if formulation.staircase.integer.any():
            found = _with_integers(planner, progress, accuracy)
        else:
            found = solve_linear(Whole.of(planner.extend(formulation), problem.tree), progress.limits)
        if found.status in ("infeasible", "unbounded", "failed") and not progress.best:
            limits = Limits(None, progress.context.observer.cancelled)
            raise no_optimum(formulation, problem.tree.paths, found.status, limits)
        if found.status in ("optimal", "interrupted"):
            progress.raise_bound(found.bound)
        _, has_grown = planner.settle(found)
        if found.status == "interrupted":
            progress.check()
            return "time_limit"
    return gap_termination(progress.reached, progress.gap) or "stalled"


def _aim(planner: Planner, progress: Progress, formulation: Formulation) -> None:
    """Solves a linear case for the best supply known, which is far quicker than with the model's rows.

    Production costs at least what the prices there say, so the penalty's answer to them proves a bound.
    """
    progress.check()
    model, planner.is_pinned = planner.model, True
    found = solve_linear(Whole.of(planner.extend(formulation), planner.problem.tree), progress.limits)
    planner.is_pinned = False
    if found.status == "optimal":
        prices = planner.problem.prices_in(next(found.plans()))
        production = found.bound - model.centre_cost + float((prices * model.centre).sum())
        planner.settle(found)
        with suppress(NoDualError):
            progress.raise_bound(production + model.answer(prices, planner.tolerance, _ROUNDS))


def _with_integers(planner: Planner, progress: Progress, accuracy: float) -> Dispatched:
    problem, start = planner.problem, progress.best.on if progress.best else None
    return solve_whole(
        problem.case, problem.graph, problem.tree, start,
        accuracy=accuracy, limits=progress.limits, gap=0.7 * progress.gap, extend=planner.extend,
        on_bounds=lambda bound, objective: progress.raise_bound(bound),
    )  # fmt: skip
