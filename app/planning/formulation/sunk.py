"""Keeps a large future cost from swallowing the gap.

Ten years may cost a hundred thousand times the week before them, so any plan for the week would be within
0.01 % of the total. Searches therefore reach their gap both with and without what the future costs anyway.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.numerics.milp import MilpSolution, OnBounds, solve_milp
from app.planning.numerics.program import Limits, LinearProgram
from app.planning.numerics.solvers import Solver


def sunk_cost(case: Case, graph: ScenarioGraph) -> float:
    """The discounted future costs, were storage to end where it starts."""
    state, discount = case.scenario_set.initial_state, float(graph.timeline.discount[-1])
    return discount * sum(future.at(state) for future in case.scenario_set.future_costs)


def at_stake(cost: float, sunk: float) -> float:
    """What a gap is a share of."""
    return max(1.0, min(abs(cost), abs(cost - sunk)))


def gap_past_sunk(cost: float, bound: float, sunk: float) -> float:
    """With nothing sunk, the plain relative gap."""
    return (cost - bound) / at_stake(cost, sunk)


def solve_past_sunk(
    program: LinearProgram,
    integer: Bools,
    sunk: float,
    *,
    gap: float,
    constant: float,
    start: Floats | None,
    priced: Bools,
    solver: Solver,
    limits: Limits,
    on_bounds: OnBounds = lambda bound, objective: None,
) -> MilpSolution:
    """As `solve_milp`. The sunk cost is part of every objective and bound given back."""
    clock, search = limits.running(), partial(solve_milp, program, integer, priced=priced, solver=solver)

    def tell(bound: float, objective: float) -> None:
        on_bounds(bound + sunk, objective + sunk)

    net = search(gap=gap, constant=constant - sunk, start=start, limits=clock(), on_bounds=tell)
    if net.best is None:
        return replace(net, bound=net.bound + sunk)
    best = replace(net.best, objective=net.best.objective + sunk, bound=net.best.bound + sunk)
    found = replace(net, best=best, bound=net.bound + sunk)
    is_close = best.objective - found.bound <= gap * at_stake(best.objective, sunk)
    if is_close or net.status != "optimal" or abs(best.objective) >= abs(net.best.objective):
        return found
    start = np.where(integer, np.rint(best.x), np.nan)
    again = search(gap=gap, constant=constant, start=start, limits=clock(), on_bounds=on_bounds)
    better = again.best if again.best and again.best.objective < best.objective else best
    status = again.status if again.best else "interrupted"
    return replace(found, status=status, best=better, bound=max(found.bound, again.bound))
