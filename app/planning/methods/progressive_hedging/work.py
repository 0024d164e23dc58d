"""The three programs that a group solves. Any worker can solve them, from a task alone."""

from dataclasses import replace
from typing import Literal

import numpy as np

from app.model.arrays import Floats
from app.planning.context import Arrays
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics.kept import Estimate
from app.planning.numerics.program import Limits, LinearProgram, Solution

Job = Literal["price", "hedge", "follow"]


class GroupWork:
    """A task has a `job` and a `group`, and may have the `x` and `duals` of an answer to start from."""

    def __init__(self, split: Split, limits: Limits) -> None:
        self._split, self._limits = split, limits

    def __call__(self, task: Arrays) -> Arrays:
        jobs = {"price": self._price, "hedge": self._hedge, "follow": self._follow}
        start = Estimate("optimal", task["x"], task["duals"]) if "x" in task else None
        return jobs[str(task["job"])](int(task["group"]), task, start)

    def _price(self, group: int, task: Arrays, start: Estimate | None) -> Arrays:
        """Any duals give a bound, so only a first solve must succeed. With no copies, that one is final."""
        solver, program = self._split.groups[group].solver, self._weighted(group, task["weights"])
        if len(task["weights"]):
            near = solver.estimate(program, float(task["accuracy"]), self._limits, start)
            if near.status != "failed" or start is not None:
                return _answer(near) | {"bound": np.array(solver.bound(program, near))}
        found = solver.solve(program, self._limits)
        return _answer(found) | {"bound": np.array(found.bound)}

    def _hedge(self, group: int, task: Arrays, start: Estimate | None) -> Arrays:
        if start is not None and not len(task["weights"]):
            return _answer(start)
        solver, program = self._split.groups[group].solver, self._weighted(group, task["weights"])
        curvature = self._on_copies(group, task["penalty"])
        return _answer(solver.estimate(program, float(task["accuracy"]), self._limits, start, curvature))

    def _follow(self, group: int, task: Arrays, start: Estimate | None) -> Arrays:
        part, settled, is_kept = self._split.groups[group], task["settled"], task["is_kept"]
        program, is_free = part.program, np.isnan(settled)
        if start is not None and not self._split.is_shared[part.nodes].any():
            return _answer(start)
        if is_kept.all() and not is_free.any():
            return _answer(Estimate("optimal", settled, np.zeros(len(is_kept))))
        program = replace(
            program,
            lower=np.where(is_free, program.lower, settled),
            upper=np.where(is_free, program.upper, settled),
            row_lower=np.where(is_kept, -np.inf, program.row_lower),
            row_upper=np.where(is_kept, np.inf, program.row_upper),
        )
        gross = 0.0 if start is None else float(np.abs(program.cost * start.x).sum())
        return _answer(
            part.solver.attempt(program, self._limits, start, leeway=float(task["accuracy"]) * gross)
        )

    def _weighted(self, group: int, weights: Floats) -> LinearProgram:
        program = self._split.groups[group].program
        return replace(program, cost=program.cost + self._on_copies(group, weights))

    def _on_copies(self, group: int, values: Floats) -> Floats:
        """By column of the group, scaled like that group's costs."""
        split, part, copies = self._split, self._split.groups[group], self._split.copies_of(group)
        shares = split.say[copies] * split.probability[split.state[copies]]
        spread = np.zeros(len(part.columns))
        spread[split.column[copies]] = values * shares / part.probability
        return spread


def _answer(found: Estimate | Solution) -> Arrays:
    return {"status": np.array(found.status), "x": found.x, "duals": found.duals}
