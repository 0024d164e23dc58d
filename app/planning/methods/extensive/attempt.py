"""The extensive form at one accuracy of its tangents, built and solved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Bools
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.context import RunContext
from app.planning.formulation.curves import FINEST_ACCURACY, search_gap
from app.planning.formulation.formulate import formulate
from app.planning.formulation.sunk import solve_past_sunk, sunk_cost
from app.planning.formulation.whole import Whole
from app.planning.methods.extensive.bounds import Bounds
from app.planning.methods.extensive.objective import expected_cost, nested_risk, tie_break
from app.planning.numerics import solvers
from app.planning.numerics.milp import MilpSolution, before_wrap_up
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import Limits, Solution, Status
from app.planning.plan import Plan
from app.planning.uncertainty.tree import ScenarioTree

_NO_WEIGHT = 1e-9


@dataclass(frozen=True)
class Solved:
    cost: float
    """In money, with risk and true quadratics."""
    on: Bools
    plans: Callable[[], Iterator[Plan]]
    has_weightless_nodes: bool
    statistics: dict[str, float | int | str]


class Attempt:
    def __init__(self, case: Case, graph: ScenarioGraph, tree: ScenarioTree, accuracy: float) -> None:
        self.accuracy, self._risk = accuracy, case.scenario_set.risk if len(tree.paths) > 1 else None
        self.whole = Whole.of(formulate(case, graph, accuracy=accuracy), tree)
        expansion, formulation = self.whole.expansion, self.whole.formulation
        self.objective = nested_risk(expansion, self._risk) if self._risk else expected_cost(expansion)
        self._has_tangents = bool(formulation.readout.tangents)
        self.is_refinable = self._has_tangents and accuracy > FINEST_ACCURACY

    def solve(
        self, solver: solvers.Solver, gap: float, start: Bools | None, context: RunContext, bounds: Bounds
    ) -> tuple[Status, Solved | None]:
        formulation, objective = self.whole.formulation, self.objective
        if self.whole.expansion.integer.any():
            found = self._search(solver, gap, start, context, bounds)
            bounds.hear(found.bound, np.inf)
            if found.best is None:
                return found.status, None
            duals = found.best.duals * formulation.scaling.cost
            return found.status, self._solved(
                replace(found.best, duals=duals, solver=found.solver, retries=found.retries)
            )
        solution = solvers.solve(
            objective.program, solver, Limits(context.seconds_left, context.observer.cancelled)
        )
        if solution.status != "optimal":
            return solution.status, None
        bounds.lower = max(bounds.lower, formulation.money(solution.bound + objective.constant))
        return "optimal", self._solved(solution)

    def _search(
        self, solver: solvers.Solver, gap: float, start: Bools | None, context: RunContext, bounds: Bounds
    ) -> MilpSolution:
        whole, program = self.whole, self.objective.program
        rows, columns = program.matrix.shape
        integer, priced = whole.expansion.integer, whole.priced
        return solve_past_sunk(
            replace(program, cost=program.cost / whole.formulation.scaling.cost),
            np.pad(integer, (0, columns - len(integer))),
            sunk_cost(whole.formulation.case, whole.formulation.graph),
            gap=search_gap(gap, self._has_tangents),
            constant=whole.formulation.money(self.objective.constant),
            start=None if start is None else whole.start(start, columns),
            priced=np.pad(priced, (0, rows - len(priced)), constant_values=True),
            solver=whole.formulation.dispatch_solver if solver == "auto" else solver,
            limits=before_wrap_up(Limits(context.seconds_left, context.observer.cancelled), program),
            on_bounds=bounds.hear,
        )

    def _solved(self, solution: Solution) -> Solved:
        whole, tree = self.whole, self.whole.expansion.tree
        weights = self.objective.node_weights(solution)
        weights = np.where(weights > _NO_WEIGHT * tree.probability, weights, np.nan)
        if np.isnan(weights).any():
            tied = tie_break(whole.expansion, self.objective.program, solution.x, np.isnan(weights))
            settled = solve_in_parts(tied, np.zeros(len(tied.row_lower), dtype=bool))
            solution = replace(solution, x=settled.x) if settled.status == "optimal" else solution

        def plans() -> Iterator[Plan]:
            return whole.plans(solution.x, solution.duals, weights)

        rows, columns = self.objective.program.matrix.shape
        statistics: dict[str, float | int | str] = {
            "solver": solution.solver,
            "solver_retries": solution.retries,
            "nodes": tree.nodes,
            "rows": rows,
            "columns": columns,
        }
        if integers := int(whole.expansion.integer.sum()):
            statistics["integers"] = integers
        cost = tree.risk_adjusted(np.concatenate([plan.cost for plan in plans()]), self._risk)
        return Solved(
            cost, solution.x[whole.on_columns()] > 0.5, plans, bool(np.isnan(weights).any()), statistics
        )
