"""Mehrotra's predictor and corrector, with a small proximal term that keeps the Newton system regular.

With t and z the slack and multiplier of a side, s its sign, y the duals and v the values, a solution has

    cost + curvature v - A'y = sum of s z   for a column,        y = sum of s z   for an inequality,
    A v = v   for a row,        s (v - limit) = t   and   t z = 0   for a side.
"""

import numpy as np

from app.planning.compiling import inlined, kernel, routine, summing
from app.planning.numerics.interior.factor import Factor, factorise, multiply, substitute
from app.planning.numerics.interior.iterate import Iterate, Problem
from app.planning.numerics.interior.pattern import Pattern
from app.planning.numerics.interior.work import Settings, Work
from app.planning.numerics.program import Floats
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

_RIGID = 1e60
_NEAR = 1e3  # bounds within so many times a value
_BOLDEST = 0.7  # the longest that boldness makes a step
_HELD = 0.2  # the share of itself that a slack or multiplier keeps in a bold step
_LOWEST_AIM = 0.2  # of the gap allowed: any nearer the bounds, the system only loses digits


@kernel
def advance(
    pattern: Pattern,
    problem: Problem,
    point: Iterate,
    factor: Factor,
    work: Work,
    settings: Settings,
    steps: int,
) -> tuple[int, float]:
    """Takes at most so many steps. Gives their number and the error, which is at most 1 at a solution."""
    taken, error = 0, 2.0 if work.enough[0] else _measure(pattern, problem, point, work, settings)
    while taken < steps and 1 < error < np.inf:
        _fill_diagonal(pattern, problem, point, factor, work, settings)
        factorise(pattern, factor)
        for side in range(len(work.aim)):
            work.aim[side] = -point.slack[side] * point.multiplier[side]
        unrefined = 0 * settings.refinements  # a literal would have the routine compiled twice
        primal, dual = _direction(pattern, problem, point, factor, work, unrefined)
        _aim_at_the_path(problem, point, work, min(1.0, primal), min(1.0, dual), settings.is_wary)
        primal, dual = _direction(pattern, problem, point, factor, work, settings.refinements)
        primal, dual = min(1.0, settings.reach * primal), min(1.0, settings.reach * dual)
        if problem.is_curved:  # unequal lengths would upset the equations that hold both values and duals
            primal = dual = min(primal, dual)
        _move(pattern, problem, point, work.step, primal, dual, settings.boldness)
        taken, error = taken + 1, _measure(pattern, problem, point, work, settings)
    return taken, error


@routine
def _move(
    pattern: Pattern,
    problem: Problem,
    point: Iterate,
    step: Iterate,
    primal: float,
    dual: float,
    boldness: float,
) -> None:
    """Of a million sides, a handful would keep every step short. A bold step goes on, and holds those back.

    That leaves a miss in their equations alone, which the next steps mend like any other.
    """
    primal, dual = max(primal, min(_BOLDEST, boldness * primal)), max(dual, min(_BOLDEST, boldness * dual))
    _add(point.value, primal, step.value)
    _add(point.dual, dual, step.dual)
    held = _HELD if boldness > 1 else 0.0
    least_slack, least_multiplier = min(held, 1 - primal), min(held, 1 - dual)
    for side in range(len(point.slack)):
        slack, multiplier = point.slack[side], point.multiplier[side]
        point.slack[side] = max(slack + primal * step.slack[side], least_slack * slack)
        moved = multiplier + dual * step.multiplier[side]
        point.multiplier[side] = kept = max(moved, least_multiplier * multiplier)
        if kept > moved and pattern.is_row[problem.owner[side]]:
            point.dual[problem.owner[side]] += problem.sign[side] * (kept - moved)


@routine
def _add(values: Floats, length: float, step: Floats) -> None:
    for index in range(len(values)):
        values[index] += length * step[index]


@inlined
def _larger(most: float, part: float, whole: float) -> float:
    """The larger of `most` and `part / whole`. It seldom has to divide."""
    return part / whole if part > most * whole else most


@summing
def _measure(pattern: Pattern, problem: Problem, point: Iterate, work: Work, settings: Settings) -> float:
    """Notes each equation's miss, and the gap allowed. Gives the worst as a multiple of its allowance."""
    value, price_miss = point.value, work.price_miss
    for unknown in range(len(value)):
        work.unknowns[unknown] = point.dual[unknown] if pattern.is_row[unknown] else value[unknown]
    multiply(pattern, work.unknowns, work.product)
    gross = gap = worst_miss = worst_price = 0.0
    for unknown in range(len(value)):
        slope = problem.cost[unknown] + problem.curvature[unknown] * value[unknown]
        gross += abs(slope * value[unknown])
        is_row, product = pattern.is_row[unknown], work.product[unknown]
        price_miss[unknown] = point.dual[unknown] if is_row else slope - product
        work.row_miss[unknown] = product - value[unknown] if is_row else 0.0
        worst_miss = _larger(worst_miss, abs(work.row_miss[unknown]), 1 + abs(value[unknown]))
        work.pull[unknown] = settings.noise * (TYPICAL_COST + abs(slope))
    for side in range(len(point.slack)):
        owner, sign, multiplier = problem.owner[side], problem.sign[side], point.multiplier[side]
        work.side_miss[side] = sign * (value[owner] - problem.limit[side]) - point.slack[side]
        worst_miss = _larger(worst_miss, abs(work.side_miss[side]), 1 + point.slack[side] + abs(value[owner]))
        price_miss[owner] -= sign * multiplier
        work.pull[owner] += 0.5 * multiplier  # a smaller miss leaves the reduced cost its sign
        gap += point.slack[side] * multiplier
    for unknown in range(len(value)):
        if problem.moves[unknown]:
            miss, size = abs(price_miss[unknown]), abs(value[unknown])
            gap += miss * size
            if miss > work.pull[unknown] and problem.width[unknown] < _NEAR * (1 + size):
                gap += miss * problem.width[unknown]  # all that the wrong sign can cost
            else:
                worst_price = _larger(worst_price, miss, work.pull[unknown])
    work.enough[0] = max(settings.leeway, settings.gap * max(gross, 1e-3 * TYPICAL_COST))
    error = max(gap / work.enough[0], worst_miss / settings.miss, worst_price)
    return error if np.isfinite(gap) else np.inf


@routine
def _fill_diagonal(
    pattern: Pattern, problem: Problem, point: Iterate, factor: Factor, work: Work, settings: Settings
) -> None:
    stiffness, units = work.stiffness, TYPICAL_COST / TYPICAL_QUANTITY
    for unknown in range(len(stiffness)):
        stiffness[unknown] = 1 / _RIGID if problem.moves[unknown] else _RIGID
    for side in range(len(point.slack)):
        work.inverse_slack[side] = 1 / point.slack[side]
        stiffness[problem.owner[side]] += point.multiplier[side] * work.inverse_slack[side]
    for unknown in range(len(stiffness)):
        if pattern.is_row[unknown]:
            factor.diagonal[unknown] = 1 / stiffness[unknown] + settings.softness / units
        else:
            bend = problem.curvature[unknown] + settings.proximity * units
            factor.diagonal[unknown] = -(stiffness[unknown] + bend)


@summing
def _direction(
    pattern: Pattern, problem: Problem, point: Iterate, factor: Factor, work: Work, refinements: int
) -> tuple[float, float]:
    """Newton's step towards `work.aim`, and the lengths at which a slack and a multiplier reach zero."""
    step, pull, solved = work.step, work.pull, work.unknowns
    for unknown in range(len(pull)):
        pull[unknown] = -work.price_miss[unknown]
    for side in range(len(work.aim)):
        wanted = work.aim[side] - point.multiplier[side] * work.side_miss[side]
        pull[problem.owner[side]] += problem.sign[side] * wanted * work.inverse_slack[side]
    for unknown in range(len(pull)):
        of_row = pull[unknown] / work.stiffness[unknown] - work.row_miss[unknown]
        step.value[unknown] = solved[unknown] = of_row if pattern.is_row[unknown] else -pull[unknown]
    substitute(pattern, factor, solved)
    for _ in range(refinements):
        _refine(pattern, factor, step.value, solved, work.product)
    for unknown in range(len(pull)):
        is_row = pattern.is_row[unknown]
        change = (pull[unknown] - solved[unknown]) / work.stiffness[unknown] if is_row else solved[unknown]
        step.value[unknown] = change if problem.moves[unknown] else 0.0
        step.dual[unknown] = solved[unknown] if is_row else 0.0
    primal = dual = 1e-9
    for side in range(len(work.aim)):
        slack = problem.sign[side] * step.value[problem.owner[side]] + work.side_miss[side]
        multiplier = (work.aim[side] - point.multiplier[side] * slack) * work.inverse_slack[side]
        step.slack[side], step.multiplier[side] = slack, multiplier
        primal = _larger(primal, -slack, point.slack[side])
        dual = _larger(dual, -multiplier, point.multiplier[side])
    return 1 / primal, 1 / dual


@routine
def _refine(pattern: Pattern, factor: Factor, wanted: Floats, solved: Floats, rest: Floats) -> None:
    multiply(pattern, solved, rest)
    for unknown in range(len(rest)):
        rest[unknown] = wanted[unknown] - rest[unknown] - factor.diagonal[unknown] * solved[unknown]
    substitute(pattern, factor, rest)
    _add(solved, 1.0, rest)


@summing
def _aim_at_the_path(
    problem: Problem, point: Iterate, work: Work, primal: float, dual: float, is_wary: bool
) -> None:
    """The further the predictor could go, the lower the aim. Its second-order error is taken off."""
    step, now, predicted, weight = work.step, 1e-300, 0.0, 1e-300
    for side in range(len(work.aim)):
        slack, multiplier = point.slack[side], point.multiplier[side]
        now += slack * multiplier
        predicted += (slack + primal * step.slack[side]) * (multiplier + dual * step.multiplier[side])
        weight += problem.weight[side]
    level = max(min(1.0, predicted / now) ** 4 * now, min(now, _LOWEST_AIM * work.enough[0])) / weight
    trust = min(1.0, 4 * primal * dual) if is_wary else 1.0
    for side in range(len(work.aim)):
        work.aim[side] += level * problem.weight[side] - trust * step.slack[side] * step.multiplier[side]
