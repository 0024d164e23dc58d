"""Every unit and valley alone against prices, perhaps held near a schedule."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.planning.commitment.dual import Map
from app.planning.commitment.rest import NoDualError, networks_of
from app.planning.formulation.formulate import formulate
from app.planning.formulation.whole import Dispatched, Whole
from app.planning.methods.robust.problem import Problem
from app.planning.methods.robust.report.units import Units, UnitSchedules
from app.planning.methods.robust.report.valleys import Valley
from app.planning.numerics.program import LinearProgram
from app.planning.numerics.warm import WarmProgram
from app.planning.plan import PRICES


@dataclass(frozen=True)
class Schedule:
    units: UnitSchedules
    x: Floats
    """The columns of all that is continuous."""
    cost: float
    """Of production."""
    outputs: Floats
    """In MW: of each unit and then each valley, step by step, and then of each lone column."""
    lacking: Floats


@dataclass(frozen=True)
class Anchor:
    """An hour for which an output is d MW from the schedule's costs `stiffness` x d x d / 2."""

    schedule: Schedule
    stiffness: float


class Subproblems:
    def __init__(self, problem: Problem, accuracy: float, run: Map) -> None:
        self.problem, self.run, self.units = problem, run, Units(problem, accuracy)
        formulation = formulate(problem.case, problem.graph, priced_apart=True, accuracy=accuracy)
        self._whole, readout = Whole.of(formulation, problem.tree), formulation.readout
        scale = formulation.scaling.cost
        program, (in_money, self._constant) = self._whole.expansion.program, self._whole.expected_cost()
        upper, balance = program.upper.copy(), formulation.price_rows[problem.key(PRICES["zones"])][0]
        for side in ("shortage_mw", "surplus_mw"):  # the imbalance is what the penalty prices
            upper[readout.matrix[readout.rows[problem.key(side)]].indices] = 0.0
        self._cost, self._lower, self._upper = in_money.cost, program.lower, upper
        to_mw = 1 / formulation.scaling.row[balance]
        self._supply = sparse.csc_array(sparse.diags_array(to_mw) @ program.matrix[balance])
        self._target = program.row_lower[balance] * to_mw
        own = np.setdiff1d(np.arange(len(program.row_lower)), balance)
        networks = networks_of(replace(program, upper=upper), own, self._supply, scale)
        self._valleys = [Valley(network, problem.weight) for network in networks]
        self._lone = np.setdiff1d(np.arange(len(upper)), program.matrix[own].indices)
        lone = self._supply[:, self._lone]
        self._lone_mw, self._lone_weight = lone.sum(axis=0), (lone != 0).T @ problem.weight
        weights = [np.tile(problem.weight, self.units.count), *(problem.weight[n.rows] for n in networks)]
        self.output_weight = np.concatenate([*weights, self._lone_weight])
        self._splits = np.cumsum([len(each) for each in weights])

    def solve(self, prices: Floats, anchor: Anchor | None = None) -> Schedule:
        stiffness, x = anchor.stiffness if anchor else 0.0, np.empty(len(self._cost))
        centres = np.split(anchor.schedule.outputs if anchor else 0 * self.output_weight, self._splits)
        tasks = [
            partial(each.solve, prices, stiffness, at)
            for each, at in zip(self._valleys, centres[1:-1], strict=True)
        ]
        units, *answers = self.run(
            lambda task: task(), [partial(self.units.solve, prices, stiffness, centres[0]), *tasks]
        )
        for valley, answer in zip(self._valleys, answers, strict=True):
            x[valley.network.columns] = answer
        x[self._lone] = self._solve_lone(prices, stiffness, centres[-1])
        return self.joined(units, x)

    def joined(self, units: UnitSchedules, x: Floats) -> Schedule:
        valleys = (each.network.supply @ x[each.network.columns] for each in self._valleys)
        outputs = np.concatenate([units.output.ravel(), *valleys, self._lone_mw * x[self._lone]])
        cost = float(units.cost.sum() + (self._cost * x).sum()) + self._constant
        return Schedule(units, x, cost, outputs, self._target - self._supply @ x - units.output.sum(axis=0))

    def blended(self, schedules: Iterable[Schedule], weights: Floats) -> Floats:
        return np.asarray(sum(weight * each.x for each, weight in zip(schedules, weights, strict=True)))

    def distance(self, schedule: Schedule, anchor: Anchor | None) -> float:
        """What the anchor charges for a schedule."""
        if anchor is None:
            return 0.0
        apart = schedule.outputs - anchor.schedule.outputs
        return anchor.stiffness / 2 * float((self.output_weight * apart * apart).sum())

    def plan(self, schedule: Schedule, penalty: float, prices: Floats) -> Dispatched:
        problem, whole, lacking = self.problem, self._whole, schedule.lacking[np.newaxis]
        plan = next(whole.expected_plans(self._tidied(schedule.x), np.zeros(len(whole.priced))))
        decisions = plan.decisions | self.units.decisions(schedule.units)
        decisions[problem.key("shortage_mw")] = np.maximum(lacking, 0)
        decisions[problem.key("surplus_mw")] = np.maximum(-lacking, 0)
        priced = {problem.key(PRICES["zones"]): (prices / problem.weight)[np.newaxis]}
        cost = plan.cost + self.units.true_cost(schedule.units)
        plan = replace(plan, cost=cost, decisions=decisions, prices=priced)
        return problem.priced(plan, schedule.units.on[:, np.newaxis], penalty)

    def _tidied(self, x: Floats) -> Floats:
        """The cheapest columns with the same supply from each valley, and from all else together.

        A blend fills tiers out of order, and so would claim more than its decisions cost.
        """
        x = x.copy()
        for columns, supply, solver, rows in self._held:
            given = supply @ x[columns]
            solver.set_row_bounds(rows, given, given)
            if (found := solver.solve()).status == "optimal":
                x[columns] = found.x
        return x

    @cached_property
    def _held(self) -> list[tuple[Ints, sparse.csr_array, WarmProgram, Ints]]:
        """Each part's columns and supply, and its program with rows for that supply."""
        lone, scale = self._lone, self._whole.formulation.scaling.cost
        nothing = sparse.csr_array((0, len(lone))), np.empty(0), np.empty(0)
        alone = LinearProgram(scale * self._cost[lone], self._lower[lone], self._upper[lone], *nothing)
        parts = [(each.network.columns, each.network.program, each.network.supply) for each in self._valleys]
        held = []
        for columns, program, mw in [*parts, (lone, alone, sparse.csr_array(self._supply[:, lone]))]:
            supply, solver = mw / (np.abs(mw.data).max(initial=0) or 1.0), WarmProgram(program)
            solver.add_rows(supply, zero := np.zeros(supply.shape[0]), zero)
            held.append((columns, supply, solver, len(program.row_lower) + np.arange(len(zero))))
        return held

    def _solve_lone(self, prices: Floats, stiffness: float, centre: Floats) -> Floats:
        """Columns that stand in no row but the balance."""
        lone, mw = self._lone, self._lone_mw
        slope, curvature = (
            (self._cost - self._supply.T @ prices)[lone],
            stiffness * self._lone_weight * mw * mw,
        )
        x: Floats = np.select([slope > 0, slope < 0], [-np.inf, np.inf], 0.0)
        held = curvature > 0
        x[held] = centre[held] / mw[held] - slope[held] / curvature[held]
        x = np.clip(x, self._lower[lone], self._upper[lone])
        if not np.isfinite(x).all():
            raise NoDualError
        return x
