"""The programs that are solved side by side. A task and its answer are plain arrays.

A task with a `path` asks for that scenario's plan with foresight. Any other names a `subtree`, a `part` and
a `state`, and has the cuts of the next subtree. With its hull as well it asks for a point, and without
for a cut; the last subtree gives both at once. Costs are weighted by the part's probability.
"""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from app.model.arrays import Floats
from app.model.options.l_shaped import LShapedOptions
from app.planning.context import Arrays
from app.planning.formulation.expansion import Expansion
from app.planning.formulation.formulate import Formulation
from app.planning.methods.l_shaped.subtrees import Part, Subtree, split
from app.planning.methods.l_shaped.tails import Leaves, with_cuts, with_hull
from app.planning.numerics import solvers
from app.planning.numerics.elastic import elastic
from app.planning.numerics.program import Limits, LinearProgram, Solution, Status, Stop

_STATUSES: tuple[Status, ...] = get_args(Status)
_REACHED = 3e-7  # of a state: as near to the hull as a solver gets
_DUST = 1e-10


def status_of(answer: Arrays) -> Status:
    return _STATUSES[int(answer["status"])]


def _ending(status: Status) -> Arrays:
    return {"status": np.array(_STATUSES.index(status))}


class Work:
    def __init__(self, formulation: Formulation, options: LShapedOptions, stop: Stop = lambda: False) -> None:
        """The formulation must be stage by stage."""
        self.formulation = formulation
        self.subtrees = split(self.formulation, every_root_apart=options.cuts == "multiple")
        self._limits = Limits(cancelled=stop)

    def __call__(self, task: Arrays) -> Arrays:
        if self._limits.cancelled():
            return _ending("interrupted")
        if "path" in task:
            solution = solvers.solve(self.formulation.staircase.along(task["path"]), limits=self._limits)
            return _ending(solution.status) | {"x": solution.x}
        subtree = self.subtrees[int(task["subtree"])]
        part = subtree.parts[int(task["part"])]
        expansion = Expansion.of(subtree.staircase, part.tree)
        problem = _Problem(self.formulation, subtree, part, expansion, task, self._limits)
        return problem.point() if "hull_states" in task else problem.cut()


@dataclass(frozen=True)
class _Problem:
    formulation: Formulation
    subtree: Subtree
    part: Part
    expansion: Expansion
    task: Arrays
    limits: Limits

    def cut(self) -> Arrays:
        program = self._program()
        solution = solvers.solve(program, limits=self.limits)
        if solution.status in ("infeasible", "failed"):
            return self._feasibility_cut(program)
        if solution.status != "optimal":
            return _ending(solution.status)
        answer = _ending("optimal") | self._dual_side(program, solution, self._fixed_cost())
        is_last = self.subtree.stages.stop == self.formulation.staircase.stages
        x = solution.x[: len(self.expansion.program.cost)]
        return (
            answer
            | {"x": x}
            | (self._primal_side(x, np.empty((len(self.part.tree.paths), 0))) if is_last else {})
        )

    def point(self) -> Arrays:
        """Also gives the plane that supports the hull at each leaf, even if some leaf cannot reach it."""
        states, costs = self.task["hull_states"], self.task["hull_costs"]
        base, leaves = self._program(), self._leaves()
        program = with_hull(base, leaves, states, costs - costs.min(), float(self.task["penalty"]))
        solution = solvers.solve(program, limits=self.limits)
        if solution.status != "optimal":
            return _ending(solution.status)
        count, x = len(leaves.exits), solution.x[: len(self.expansion.program.cost)]
        duals = solution.duals[len(base.row_lower) :].reshape(count, -1) / leaves.probability[:, np.newaxis]
        answer = _ending("optimal") | {
            "plane_slope": -duals[:, :-1],
            "plane_constant": duals[:, -1] + costs.min(),
        }
        weights = solution.x[len(base.cost) :].reshape(count, -1)[:, : len(states)]
        weights = np.where(weights > _DUST, weights, 0.0)
        weights /= weights.sum(axis=1, keepdims=True)
        miss = np.abs(x[leaves.exits] - np.einsum("lp,ps->ls", weights, states))
        if (miss > _REACHED * (1 + np.abs(x[leaves.exits]))).any():
            return answer
        return answer | {"x": x} | self._primal_side(x, weights)

    def _leaves(self) -> Leaves:
        return Leaves(self.subtree.exits_of(self.part), self.part.leaf_probability)

    def _program(self) -> LinearProgram:
        program, task = self.expansion.weighted(self.part.tree.probability), self.task
        program.lower[: len(task["state"])] = program.upper[: len(task["state"])] = task["state"]
        if not len(task["cut_group"]):
            return program
        return with_cuts(program, self._leaves(), task["cut_group"], task["cut_constant"], task["cut_slope"])

    def _fixed_cost(self) -> float:
        return float((self.part.tree.probability * self.expansion.fixed_cost).sum())

    def _dual_side(self, program: LinearProgram, solution: Solution, fixed_cost: float) -> Arrays:
        """The state is fixed by its bounds, so the duals' bound is linear in it, whatever their accuracy."""
        part, rows, state = self.part, self.expansion.rows, self.task["state"]
        duals = solution.duals[: len(program.row_lower)]
        slope = -(program.matrix[:, : len(state)].T @ duals)
        slope[np.abs(slope) < _DUST * np.abs(slope).max(initial=0)] = 0
        own = duals[: len(rows.node)] / part.tree.probability[rows.node]
        onward = duals[len(rows.node) :].reshape(len(part.tree.paths), -1)
        return {
            "constant": np.array(part.probability * (solution.bound + fixed_cost - (slope * state).sum())),
            "slope": part.probability * slope,
            "prices": own[self.subtree.priced[rows.original]],
            "cut_weights": onward / part.leaf_probability[:, np.newaxis],
        }

    def _primal_side(self, x: Floats, weights: Floats) -> Arrays:
        part = self.part
        later, above = (
            (weights * self.task.get(name, np.empty(0))).sum(axis=1) for name in ("hull_costs", "hull_above")
        )
        own = (self.expansion.weighted(part.tree.probability).cost * x).sum() + self._fixed_cost()
        costs = [
            own + (part.leaf_probability * later).sum(),
            (part.leaf_probability * (above + self._above_tangents(x))).sum(),
        ]
        return {"costs": part.probability * np.array(costs), "point_weights": weights}

    def _above_tangents(self, x: Floats) -> Floats | float:
        """By leaf: how much more the subtree's quadratic costs are than the program takes them for."""
        readout, subtree, whole = self.formulation.readout, self.subtree, self.formulation.staircase
        if not readout.tangents:
            return 0.0
        count, inside = len(self.part.tree.paths), np.isin(readout.slots.stage, subtree.stages)
        paths, along = np.zeros((count, whole.stages), np.int64), np.zeros((count, whole.first_column[-1]))
        paths[:, subtree.stages] = subtree.paths[self.part.leaves]
        along[:, subtree.columns] = x[subtree.columns_along(self.part)]
        readout = replace(readout, slots=replace(readout.slots, discount=readout.slots.discount * inside))
        return readout.above_tangents(readout.decisions(paths, along)) * self.formulation.scaling.cost

    def _feasibility_cut(self, program: LinearProgram) -> Arrays:
        """The distance to the nearest state that has a plan is convex, and must be zero.

        An `infeasible` answer with no cut says that no state has one.
        """
        rows, columns = program.matrix.shape
        hard, movable = np.full(columns, np.inf), np.full(columns, np.inf)
        movable[: len(self.task["state"])] = 1.0
        nearest = solvers.solve(
            elastic(program, np.full(rows, np.inf), movable, movable).program, limits=self.limits
        )
        if nearest.status == "optimal":
            if nearest.bound <= _DUST:
                return _ending("failed")
            return _ending("infeasible") | self._dual_side(program, nearest, 0.0) | self._suspects(nearest)
        if nearest.status != "infeasible":
            return _ending(nearest.status)
        bent = solvers.solve(elastic(program, np.ones(rows), hard, hard).program, limits=self.limits)
        return _ending("infeasible") | self._suspects(bent)

    def _suspects(self, solution: Solution) -> Arrays:
        """By leaf: how much of a proof of infeasibility lies along its path."""
        tree, node = self.part.tree, self.expansion.rows.node
        by_node = np.bincount(node, np.abs(np.nan_to_num(solution.duals[: len(node)])), minlength=tree.nodes)
        return {"suspicion": by_node[tree.node_of].sum(axis=1)}
