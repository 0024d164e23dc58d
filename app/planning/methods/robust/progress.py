"""The best plan and bound of a run, its counts, and its checkpoints."""

from collections.abc import Callable

import numpy as np

from app.model.result import DualPrices
from app.planning.commitment.record import Record
from app.planning.context import Arrays, RunContext
from app.planning.formulation.sunk import sunk_cost
from app.planning.formulation.whole import Dispatched
from app.planning.methods.robust.problem import Problem
from app.planning.policies.parcels import packed, unpacked

DEFAULT_GAP = 0.005
_PLAN = "plan "


class Progress(Record):
    """`evaluations` counts the rounds of subproblems."""

    def __init__(self, problem: Problem, context: RunContext) -> None:
        gap = DEFAULT_GAP if context.options.gap is None else context.options.gap
        super().__init__(context, gap, sunk_cost(problem.case, problem.graph))
        self.problem, self.resumed = problem, context.observer.resumed or {}
        self.state: Callable[[], Arrays] = dict
        """What the algorithm would like to find in `resumed`."""
        self.dual_prices: DualPrices | None = None
        self.notes: list[str] = []
        self.statistics: dict[str, float | int | str] = {}
        if saved := self.resumed:
            self.evaluations, problem.penalty.calls = saved["counts"].tolist()
            self.raise_bound(float(saved["bound"]))
            if arrays := {key.removeprefix(_PLAN): saved[key] for key in saved if key.startswith(_PLAN)}:
                plan, cost = unpacked(arrays), float(saved["cost"])
                self.offer(Dispatched("optimal", saved["on"], cost, plans=lambda: iter([plan])))

    def check(self) -> None:
        self.context.observer.offer_checkpoint(self._snapshot)
        super().check()

    def _snapshot(self) -> Arrays:
        counts = np.array([self.evaluations, self.problem.penalty.calls])
        saved = {"counts": counts, "bound": np.array(self.bound), **self.state()}
        if best := self.best:
            saved |= {_PLAN + key: values for key, values in packed(list(best.plans())).items()}
            saved |= {"on": best.on, "cost": np.array(best.cost)}
        return saved
