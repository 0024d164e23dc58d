"""One part of a subtree, solved from one state. Its costs come out weighted by the part's probability."""

from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.planning.context import Arrays
from app.planning.formulation.formulate import Formulation
from app.planning.methods.l_shaped.recourse import FEASIBILITY
from app.planning.methods.l_shaped.solving import PartSolver
from app.planning.methods.l_shaped.tails import Weighted, corner_of, margin_of, with_cuts, with_hull
from app.planning.numerics import kept, solvers
from app.planning.numerics.elastic import elastic
from app.planning.numerics.kept import Estimate
from app.planning.numerics.program import LinearProgram, Solution, Status

_REACHED = 3e-7  # of a state: as near to the hull as a solver gets
_NO_DISTANCE = 1e-7
_DUST = 1e-10


@dataclass(frozen=True)
class Problem:
    formulation: Formulation
    solver: PartSolver
    task: Arrays

    def cut(self) -> tuple[Status, Arrays]:
        """An `infeasible` answer has a feasibility cut, unless no state at all has a plan."""
        (weighted, level), solver, task = self._program(), self.solver, self.task
        start = Estimate("optimal", task["x"], task["duals"].astype(float)) if "x" in task else None
        solution = solver.attempt(weighted, float(task["leeway"]), start)
        if solution.status in ("infeasible", "failed"):
            if proof := self._infeasibility(weighted):
                return "infeasible", proof
            solution = solvers.solve(weighted.program, limits=solver.limits)
        if solution.status != "optimal":
            return "failed" if solution.status == "infeasible" else solution.status, {}
        x = solution.x[: len(solver.own.columns)]
        answer = {"x": x} | self._dual_side(weighted.program, solution, solver.fixed_cost + level)
        if solver.subtree.stages.stop == self.formulation.staircase.stages:
            answer |= self._primal_side(x, np.empty((len(solver.part.tree.paths), 0)))
            if solution.solver == kept.NAME:
                answer["duals"] = solution.duals.astype(np.float32)
        return "optimal", answer

    def point(self) -> tuple[Status, Arrays]:
        """Also gives the plane that supports the hull at each leaf, even if some leaf cannot reach it.

        Where all leaves are known to reach it, they must. Given a price instead, one leaf in hundreds would
        find it cheaper to pay, or be left a little outside by the solver, and so cost the pass its plan.
        """
        if self.task["is_reached"]:
            status, answer = self._point(None, float(self.task["leeway"]))
            if "costs" in answer or status == "interrupted":
                return status, answer
        return self._point(self.task["penalty"], 0.0)

    def _point(self, penalty: Floats | None, leeway: float) -> tuple[Status, Arrays]:
        states, costs = self.task["hull_states"], self.task["hull_costs"]
        (base, _), leaves = self._program(), self.solver.leaves
        hull = with_hull(base, leaves, states, costs - costs.min(), penalty)
        # A failure here costs one pass its plan, which is far less than a slower solver would.
        insists = penalty is not None and self.task["insists"]
        solution = self.solver.solve(hull) if insists else self.solver.attempt(hull, leeway)
        if solution.status != "optimal":
            return solution.status, {}
        count, x = len(leaves.exits), solution.x[: len(self.solver.own.columns)]
        duals = solution.duals[len(base.rows) :].reshape(count, -1) / leaves.probability[:, np.newaxis]
        slope, height = -duals[:, :-1], duals[:, -1] + costs.min()
        answer = {"plane_slope": slope, "plane_constant": height - (slope * corner_of(states)).sum(axis=1)}
        weights = solution.x[len(base.columns) :].reshape(count, -1)[:, : len(states)]
        weights = weights / weights.sum(axis=1, keepdims=True)
        miss = x[leaves.exits] - np.einsum("lp,ps->ls", weights, states)
        miss[np.abs(miss) <= _REACHED * (np.abs(x[leaves.exits]) + margin_of(states))] = 0
        return "optimal", answer | {"x": x, "miss": miss} | (
            {} if miss.any() else self._primal_side(x, weights)
        )

    def _program(self) -> tuple[Weighted, float]:
        """Also gives the level from which it counts later costs, which might leave a solver no digits."""
        base, task = self.solver.own.starting_from(self.task["state"]), self.task
        if not len(task["cut_group"]):
            return base, 0.0
        group, constant, total = task["cut_group"], task["cut_constant"].copy(), 0.0
        for costed in np.unique(group[group != FEASIBILITY]):
            level = float(constant[group == costed].min())
            constant[group == costed] -= level
            total += level
        return with_cuts(base, self.solver.leaves, group, constant, task["cut_slope"]), total

    def _dual_side(self, program: LinearProgram, solution: Solution, fixed_cost: float) -> Arrays:
        """The state is fixed by its bounds, so the duals' bound is linear in it, whatever their accuracy."""
        solver, part, state = self.solver, self.solver.part, self.task["state"]
        own, onward = np.split(solution.duals[: len(program.row_lower)], [len(solver.own.rows)])
        slope = -(solver.on_state.T @ own)
        slope[np.abs(slope) < _DUST * np.abs(slope).max(initial=0)] = 0
        return {
            "constant": np.array(part.probability * (solution.bound + fixed_cost - (slope * state).sum())),
            "slope": part.probability * slope,
            "prices": (own / solver.own.rows)[solver.priced],
            "cut_weights": onward.reshape(len(part.tree.paths), -1) / part.leaf_probability[:, np.newaxis],
        }

    def _primal_side(self, x: Floats, weights: Floats) -> Arrays:
        part, none = self.solver.part, np.empty(0)
        later, above = (
            (weights * self.task.get(name, none)).sum(axis=1) for name in ("hull_costs", "hull_above")
        )
        costs = (part.leaf_probability * [later, above + self._above_tangents(x)]).sum(axis=1)
        costs[0] += (self.solver.own.program.cost * x).sum() + self.solver.fixed_cost
        return {"costs": part.probability * costs, "point_weights": weights}

    def _above_tangents(self, x: Floats) -> Floats | float:
        """By leaf: how much more the subtree's quadratic costs are than the program takes them for."""
        readout, whole = self.formulation.readout, self.formulation.staircase
        if not readout.tangents:
            return 0.0
        subtree, part = self.solver.subtree, self.solver.part
        count, inside = len(part.tree.paths), np.isin(readout.slots.stage, subtree.stages)
        paths, along = np.zeros((count, whole.stages), np.int64), np.zeros((count, whole.first_column[-1]))
        paths[:, subtree.stages] = subtree.paths[part.leaves]
        along[:, subtree.columns] = x[subtree.columns_along(part)]
        readout = replace(readout, slots=replace(readout.slots, discount=readout.slots.discount * inside))
        return readout.above_tangents(readout.decisions(paths, along)) * self.formulation.scaling.cost

    def _infeasibility(self, weighted: Weighted) -> Arrays | None:
        """The distance to the nearest state that has a plan is convex, and must be zero."""
        program, solver = weighted.program, self.solver
        rows, columns = program.matrix.shape
        hard, movable = np.full((2, columns), np.inf)
        movable[: len(self.task["state"])] = 1.0
        nearest = solver.solve(
            weighted.padded(elastic(program, np.full(rows, np.inf), movable, movable).program)
        )
        if nearest.status == "infeasible":
            return self._suspicion(
                solvers.solve(elastic(program, np.ones(rows), hard, hard).program, limits=solver.limits)
            )
        if nearest.status == "optimal" and nearest.bound > _NO_DISTANCE:
            return self._dual_side(program, nearest, 0.0) | self._suspicion(nearest)
        return None

    def _suspicion(self, solution: Solution) -> Arrays:
        """By leaf: how much of a proof of infeasibility lies along its path."""
        tree, node = self.solver.part.tree, self.solver.node_of_row
        by_node = np.bincount(node, np.abs(np.nan_to_num(solution.duals[: len(node)])), minlength=tree.nodes)
        return {"suspicion": by_node[tree.node_of].sum(axis=1)}
