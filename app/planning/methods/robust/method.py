"""Runs the algorithm asked for, and hands over its best schedule."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.model.case import Case
from app.model.options.robust import RobustOptions
from app.model.result import Termination
from app.model.robustness import Robustness
from app.model.rules.schedule import FixedSchedule
from app.planning.answer import Answer
from app.planning.commitment.record import FinishedError
from app.planning.commitment.warm_up import warm_up
from app.planning.context import RunContext
from app.planning.evaluation.robustness import Claim, audit_schedule
from app.planning.formulation.infeasibility import cut_short
from app.planning.methods.robust import paths
from app.planning.methods.robust.prices import solve_by_prices
from app.planning.methods.robust.problem import Problem
from app.planning.methods.robust.progress import Progress
from app.planning.methods.robust.report.outer import solve_by_cuts
from app.planning.plan import Plan
from app.planning.uncertainty.estimates import gap_termination


def solve(case: Case, options: RobustOptions, context: RunContext) -> Answer:
    context.off_the_clock(lambda: warm_up(case))
    context.off_the_clock(paths.warm_up)
    context.report("building")
    problem = Problem.of(case, options)
    progress = Progress(problem, context)
    with ThreadPoolExecutor(context.threads) as threads:
        try:
            if options.algorithm == "prices":
                termination = solve_by_prices(problem, progress, options.start_prices, threads.map)
            else:
                termination = solve_by_cuts(problem, progress, options, threads.map)
        except FinishedError as finished:
            termination = finished.termination
    return _answer(case, options, progress, termination)


def _answer(case: Case, options: RobustOptions, progress: Progress, termination: Termination) -> Answer:
    problem, best = progress.problem, progress.best
    if best is None:
        raise cut_short(termination == "cancelled")
    progress.context.report("auditing")
    plan = next(best.plans())
    worst = problem.worst.worst_errors(problem.lacking(plan))
    claim = Claim(plan, best.cost, worst, problem.penalty.calls, progress.evaluations)
    findings, robustness = audit_schedule(case, options, claim)
    return Answer(
        findings,
        gap_termination(progress.reached, progress.gap) or termination,
        "exact",
        progress.bound if np.isfinite(progress.bound) else None,
        dual_prices=progress.dual_prices,
        robustness=robustness,
        rule=_rule(plan, robustness) if robustness else None,
        notes=progress.notes,
        statistics=progress.statistics,
    )


def _rule(plan: Plan, robustness: Robustness) -> FixedSchedule:
    decisions: dict[str, dict[str, dict[str, list[float]]]] = {}
    for (kind, name, quantity), values in plan.decisions.items():
        if (kind, name) != ("zones", robustness.zone):
            decisions.setdefault(kind, {}).setdefault(name, {})[quantity] = values[0].tolist()
    return FixedSchedule(
        kind="schedule",
        zone=robustness.zone,
        production_cost=robustness.production_cost,
        supply_mw=robustness.supply_mw,
        decisions=decisions,
    )
