"""Has all groups solve side by side, and keeps their latest solutions."""

from collections.abc import Callable
from typing import cast

import numpy as np

from app.model.arrays import Bools, Floats
from app.planning.context import Arrays, RunContext
from app.planning.formulation.infeasibility import no_optimum
from app.planning.methods.progressive_hedging.split import Split
from app.planning.methods.progressive_hedging.work import GroupWork, Job
from app.planning.numerics.program import Limits, Status


class StoppedError(Exception):
    """The time is up, or the run was cancelled."""


def limits_of(context: RunContext) -> Limits:
    return Limits(None, lambda: context.interruption() is not None)


class Groups:
    def __init__(self, split: Split, context: RunContext, setup: Arrays) -> None:
        self._split, self._context, self._setup = split, context, setup
        self.limits = limits_of(context)
        self._work = GroupWork(split, self.limits)
        self.latest: list[Arrays] = [{} for _ in split.groups]
        """`x` and `duals`, from which every solve starts."""

    def alone(self, accuracy: float) -> float:
        """Each group knows that the future is one of its own. The mean of their optima is a lower bound."""
        answers = self._price(np.zeros(len(self._split.state)), accuracy)
        for group, answer in enumerate(answers):
            if answer["status"] != "optimal":
                whole, status = self._split.whole, cast(Status, str(answer["status"]))
                paths = whole.expansion.tree.paths[self._split.group_of_path == group]
                raise no_optimum(whole.formulation, paths, status, self.limits)
        self._keep(answers)
        return self._mean_bound(answers)

    def bound(self, weights: Floats, accuracy: float) -> float:
        """Each copy costs its weight. While those average to zero, the mean is still a lower bound."""
        return self._mean_bound(self._price(weights, accuracy))

    def hedge(self, weights: Floats, penalty: Floats, consensus: Floats, accuracy: float) -> None:
        """Each copy also costs half its penalty times the square of its distance from the consensus."""
        split = self._split
        slopes, penalty = weights - (penalty * consensus)[split.state], penalty[split.state]

        def task(group: int) -> Arrays:
            copies = split.copies_of(group)
            return {"weights": slopes[copies], "penalty": penalty[copies], "accuracy": np.array(accuracy)}

        self._keep(self._map("hedge", task))

    def following(self, x: Floats, is_settled: Bools, accuracy: float) -> list[Floats | None]:
        """Each group's best way on from some nodes, whose decisions are in `x`, if it finds one."""
        split, expansion = self._split, self._split.whole.expansion

        def task(group: int) -> Arrays:
            part = split.groups[group]
            settled = np.where(is_settled[expansion.columns.node[part.columns]], x[part.columns], np.nan)
            is_kept = is_settled[expansion.rows.node[part.rows]]
            return {"settled": settled, "is_kept": is_kept, "accuracy": np.array(accuracy)}

        return [each["x"] if each["status"] == "optimal" else None for each in self._map("follow", task)]

    def _price(self, weights: Floats, accuracy: float) -> list[Arrays]:
        copies_of = self._split.copies_of
        return self._map(
            "price", lambda group: {"weights": weights[copies_of(group)], "accuracy": np.array(accuracy)}
        )

    def _mean_bound(self, answers: list[Arrays]) -> float:
        pairs = zip(self._split.groups, answers, strict=True)
        return sum(group.probability * float(answer["bound"]) for group, answer in pairs)

    def _keep(self, answers: list[Arrays]) -> None:
        """A group that failed stands still for once, which slows the search but harms no bound."""
        for group, answer in enumerate(answers):
            if answer["status"] == "optimal":
                self.latest[group] = {"x": answer["x"], "duals": answer["duals"]}

    def _map(self, job: Job, task: Callable[[int], Arrays]) -> list[Arrays]:
        tasks = [
            {"job": np.array(job), "group": np.array(group)} | start | task(group)
            for group, start in enumerate(self.latest)
        ]
        answers = list(self._context.map(self._work, tasks, self._setup))
        if any(answer["status"] == "interrupted" for answer in answers):
            raise StoppedError
        return answers
