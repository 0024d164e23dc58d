"""Says why there is no plan, by finding the least that the hard rules must be bent."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.power import ThermalUnit
from app.model.result import PlanningError, Violation
from app.planning.formulation.expansion import Copies, Expansion
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.formulation.rules import Rule, Tagged
from app.planning.numerics.elastic import Elastic, elastic
from app.planning.numerics.milp import solve_milp
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import Limits, Solution, Status
from app.planning.numerics.solvers import Solver, solve
from app.planning.uncertainty.tree import ScenarioTree

_MOST_LISTED = 100
_DUST = 1e-6  # as a share of the largest miss
_SEARCH_SECONDS, _SEARCH_GAP = 60.0, 1e-4
_FEW_INTEGERS = 600


def no_optimum(formulation: Formulation, paths: Ints, status: Status, limits: Limits) -> PlanningError:
    """The error to raise when a program over these paths was not solved."""
    match status:
        case "infeasible":
            return explain(formulation, paths, limits)
        case "unbounded":
            message = "The cost can fall without limit. Limit the markets and flows that earn money."
            return PlanningError("unbounded", message)
        case "interrupted":
            return cut_short(limits.cancelled())
        case _:
            return PlanningError("solver_failed", "No solver could solve the program accurately enough.")


def check_capacity(case: Case, graph: ScenarioGraph, tree: ScenarioTree, limits: Limits) -> None:
    """Raises if there is no plan even when every thermal unit may have any output up to its maximum.

    That is far quicker to show than what the nearest commitment misses, which may be more.
    """
    units = {
        name: ThermalUnit(zone=unit.zone, max_mw=unit.max_mw, availability=unit.availability)
        for name, unit in case.system.thermal_units.items()
    }
    loose = case.model_copy(update={"system": case.system.model_copy(update={"thermal_units": units})})
    formulation = formulate(loose, graph, priced_apart=True)
    program = Expansion.of(formulation.staircase, tree).program
    if (
        solve_in_parts(program, np.zeros(len(program.row_lower), dtype=bool), limits=limits).status
        == "infeasible"
    ):
        failure = explain(formulation, tree.paths, limits).failure
        remark = "They are missed even with every unit free to give its maximum, so more may be missing."
        message = f"{failure.message} {remark}" if failure.violations else failure.message
        raise PlanningError(failure.kind, message, failure.violations)


def cut_short(cancelled: bool) -> PlanningError:
    cause = "was cancelled" if cancelled else "reached its time limit"
    return PlanningError("no_plan", f"The run {cause} before it had a plan.")


def explain(formulation: Formulation, paths: Ints, limits: Limits) -> PlanningError:
    """`paths` are scenarios that together admit no plan."""
    case, graph = formulation.case, formulation.graph
    if any(case.system.committed_units()):
        formulation = formulate(case, graph, foresight=formulation.ahead is None, costless=True)
    tree = ScenarioTree.of(paths, np.ones(len(paths)))
    expansion = Expansion.of(formulation.staircase, tree)
    scaling = formulation.scaling
    rows = _Blame(formulation, tree, formulation.row_rules, expansion.rows, 1 / scaling.row)
    columns = _Blame(formulation, tree, formulation.column_rules, expansion.columns, scaling.column)
    relaxed = elastic(
        expansion.program, rows.weights("below", "above"), columns.weights("below"), columns.weights("above")
    )
    floor = relaxed.program.lower[: len(expansion.program.lower)]
    floor[:] = np.maximum(floor, np.minimum(expansion.program.lower, 0))  # no minimum bends below zero
    found: list[Violation] = []
    for solution in _nearest(relaxed, expansion.integer, formulation.dispatch_solver, limits):
        if solution.status == "interrupted":
            cause = "was cancelled" if limits.cancelled() else "gave up"
            return PlanningError(
                "infeasible", f"No plan keeps every hard rule. The run {cause} before it found which."
            )
        if solution.status == "optimal":
            row_misses, under, over = relaxed.misses(solution.x)
            largest = max(np.abs(miss).max(initial=0) for miss in (row_misses, under, over))
            dust = _DUST * max(largest, float(expansion.integer.any()))
            if found := [*rows.violations(row_misses, dust), *columns.violations(over - under, dust)]:
                break
    if not found:
        return PlanningError("solver_failed", "A solver found no plan, but no rule that prevents one.")
    found.sort(key=lambda violation: (violation.step, -violation.amount))
    listed = f"; the first {_MOST_LISTED} of {len(found):,} are listed" if len(found) > _MOST_LISTED else ""
    message = f"No plan keeps every hard rule. Price or loosen those that the nearest plan misses{listed}."
    switches = solution.x[np.flatnonzero(expansion.integer)]
    if (np.abs(switches - np.rint(switches)) > _DUST).any():
        message += " That plan has units partly on, so more may be missing."
    return PlanningError("infeasible", message, found[:_MOST_LISTED])


def _nearest(relaxed: Elastic, integer: Bools, solver: Solver, limits: Limits) -> Iterator[Solution]:
    """With whole units. Where they are many, first with units that may be partly on, which is quicker."""
    # An explanation is worth overrunning a time limit for, but not a cancellation.
    program, limits = relaxed.program, Limits(cancelled=limits.cancelled)
    if not integer.any():
        yield solve(program, limits=limits)
    else:
        if integer.sum() > _FEW_INTEGERS:
            yield solve_in_parts(program, np.zeros(len(program.row_lower), dtype=bool), limits=limits)
        integer = np.pad(integer, (0, len(program.cost) - len(integer)))
        found = solve_milp(
            program, integer, gap=_SEARCH_GAP, solver=solver, limits=Limits(_SEARCH_SECONDS, limits.cancelled)
        )
        yield found.best or Solution.without_optimum(found.status, program, found.solver)


class _Blame:
    """Ties the rows, or the column bounds, of an expansion to the rules that they stand for."""

    def __init__(
        self, formulation: Formulation, tree: ScenarioTree, rules: list[Tagged], copies: Copies, unit: Floats
    ) -> None:
        self.graph, self.tree, self.node = formulation.graph, tree, copies.node
        self.rules: list[Rule] = [tagged.rule for tagged in rules]
        number, slot = np.full(len(unit), -1), np.zeros(len(unit), dtype=np.int64)
        for index, tagged in enumerate(rules):
            number[tagged.index], slot[tagged.index] = index, tagged.slot
        self.rule, self.slot, self.unit = (
            number[copies.original],
            slot[copies.original],
            unit[copies.original],
        )

    def weights(self, *sides: str) -> Floats:
        timeline = self.graph.timeline
        named = [rule.weight if any(getattr(rule, side) for side in sides) else np.inf for rule in self.rules]
        is_rate = np.array([*(rule.is_rate for rule in self.rules), False])[self.rule]
        hours = np.where(is_rate, timeline.slot_hours[self.slot], 1.0)
        # Bending early costs a little more, so that the blame falls on the step where a store runs out.
        earliness = 1.1 - 0.1 * timeline.step_of_slot[self.slot] / timeline.steps
        weights: Floats = np.array([*named, np.inf])[self.rule] * hours * earliness * self.unit
        return weights * self.tree.probability[self.node]

    def violations(self, misses: Floats, dust: float) -> Iterator[Violation]:
        timeline, stage = self.graph.timeline, self.tree.stage
        step_of_slot, path_through = timeline.step_of_slot, self.tree.path_through
        for index in np.flatnonzero((np.abs(misses) > dust) & (self.rule >= 0)):
            rule, node, slot = self.rules[self.rule[index]], self.node[index], self.slot[index]
            step = step_of_slot[slot]
            has_blocks = rule.is_rate and timeline.first_slot[step + 1] - timeline.first_slot[step] > 1
            path = self.tree.paths[path_through[node]]
            is_ahead = stage[node] == 0 and timeline.first_step[1] == 0
            yield Violation(
                asset=rule.asset,
                rule=str(rule.below if misses[index] < 0 else rule.above),
                step=int(step),
                block=int(slot - timeline.first_slot[step]) if has_blocks else None,
                scenario="the plan's own dispatch"
                if is_ahead
                else self.graph.describe(path[: stage[node] + 1]),
                amount=abs(misses[index]) * self.unit[index],
                unit=rule.unit,
            )
