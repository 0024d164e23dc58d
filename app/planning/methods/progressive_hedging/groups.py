"""The three programs that each group solves, side by side."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.model.arrays import Bools, Floats
from app.planning.context import Arrays, RunContext
from app.planning.formulation.infeasibility import no_optimum
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics.kept import Estimate
from app.planning.numerics.program import Limits, LinearProgram, Status


class StoppedError(Exception):
    """The time is up, or the run was cancelled."""


def check_stop(status: Status) -> None:
    if status == "interrupted":
        raise StoppedError


class Groups:
    """Each answer has `x` and `duals`. A group starts from its `latest`, if there is one."""

    def __init__(self, split: Split, context: RunContext) -> None:
        self._split, self._context = split, context
        self.limits = Limits(None, lambda: context.interruption() is not None)
        self.latest: list[Arrays] = [{} for _ in split.groups]

    def priced(self, weights: Floats, accuracy: float) -> tuple[float, list[Arrays]]:
        """Each copy costs its weight. As those average to zero, the mean of the optima is a lower bound."""
        split = self._split
        answers = self._map(self._price, accuracy, lambda group: {"weights": weights[split.copies_of(group)]})
        pairs = zip(split.groups, answers, strict=True)
        return sum(group.probability * float(answer["bound"]) for group, answer in pairs), answers

    def hedged(self, weights: Floats, penalty: Floats, consensus: Floats, accuracy: float) -> list[Arrays]:
        """Each copy also costs half its penalty times the square of its distance from the consensus."""
        split = self._split
        penalty, slopes = penalty[split.state], weights - (penalty * consensus)[split.state]

        def task(group: int) -> Arrays:
            copies = split.copies_of(group)
            return {"weights": slopes[copies], "penalty": penalty[copies]}

        return self._map(self._hedge, accuracy, task)

    def following(self, x: Floats, is_settled: Bools) -> list[Arrays]:
        """The best way on from settled nodes, whose decisions are in `x`. Empty for a group that has none."""
        split, expansion = self._split, self._split.whole.expansion

        def task(group: int) -> Arrays:
            part = split.groups[group]
            fixed = np.where(is_settled[expansion.columns.node[part.columns]], x[part.columns], np.nan)
            return {"fixed": fixed, "kept_rows": is_settled[expansion.rows.node[part.rows]]}

        return self._map(self._follow, 0.0, task)

    def _map(
        self, work: Callable[[Arrays], Arrays], accuracy: float, task: Callable[[int], Arrays]
    ) -> list[Arrays]:
        tasks = [
            {"group": np.array(group), "accuracy": np.array(accuracy)} | start | task(group)
            for group, start in enumerate(self.latest)
        ]
        return list(self._context.map(work, tasks))

    def _price(self, task: Arrays) -> Arrays:
        solver, program = self._split.groups[task["group"]].solver, self._weighted(task)
        near = solver.estimate(program, float(task["accuracy"]), self.limits, _start(task))
        check_stop(near.status)
        if near.status == "optimal" or "x" in task:
            return {"x": near.x, "duals": near.duals, "bound": np.array(solver.bound(program, near))}
        found = solver.solve(program, self.limits)
        check_stop(found.status)
        if found.status != "optimal":
            whole = self._split.whole
            paths = whole.expansion.tree.paths[self._split.group_of_path == task["group"]]
            raise no_optimum(
                whole.formulation, paths, found.status, Limits(None, self._context.observer.cancelled)
            )
        return {"x": found.x, "duals": found.duals, "bound": np.array(found.bound)}

    def _hedge(self, task: Arrays) -> Arrays:
        group, accuracy = int(task["group"]), float(task["accuracy"])
        program, curvature = self._weighted(task), self._on_copies(group, task["penalty"])
        near = self._split.groups[group].solver.estimate(
            program, accuracy, self.limits, _start(task), curvature
        )
        check_stop(near.status)
        if near.status != "optimal":  # standing still for once slows the search, but harms no bound
            return {"x": task["x"], "duals": task["duals"]}
        return {"x": near.x, "duals": near.duals}

    def _follow(self, task: Arrays) -> Arrays:
        part, fixed, kept = self._split.groups[task["group"]], task["fixed"], task["kept_rows"]
        program, is_free = part.program, np.isnan(fixed)
        if kept.all() and not is_free.any():
            return {"x": fixed}
        program = replace(
            program,
            lower=np.where(is_free, program.lower, fixed),
            upper=np.where(is_free, program.upper, fixed),
            row_lower=np.where(kept, -np.inf, program.row_lower),
            row_upper=np.where(kept, np.inf, program.row_upper),
        )
        solve = part.solver.solve if is_free.all() else part.solver.attempt
        found = solve(program, self.limits, _start(task))
        check_stop(found.status)
        return {"x": found.x, "duals": found.duals} if found.status == "optimal" else {}

    def _weighted(self, task: Arrays) -> LinearProgram:
        program = self._split.groups[task["group"]].program
        return replace(program, cost=program.cost + self._on_copies(int(task["group"]), task["weights"]))

    def _on_copies(self, group: int, values: Floats) -> Floats:
        """By column of the group, times the probability of its node there."""
        split, part, copies = self._split, self._split.groups[group], self._split.copies_of(group)
        spread = np.zeros(len(part.columns))
        spread[split.column[copies]] = values * split.share[copies] / part.probability
        return spread


def _start(task: Arrays) -> Estimate | None:
    return Estimate("optimal", task["x"], task["duals"]) if "x" in task else None
