"""Cutting planes on the penalty (the report's algorithm 1), and their regularised form (algorithm 2)."""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.model.options.robust import RobustOptions
from app.model.result import Termination
from app.planning.commitment.dual import Map
from app.planning.commitment.rest import NoDualError
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.sunk import at_stake
from app.planning.methods.robust.problem import Problem
from app.planning.methods.robust.progress import Progress
from app.planning.methods.robust.report.dual import Cuts, Dual
from app.planning.methods.robust.report.recovery import Recoverer
from app.planning.methods.robust.report.subproblems import Anchor, Schedule, Subproblems
from app.planning.numerics.program import Limits

_MOST_ITERATIONS = 2_500
_SERIOUS = 0.1  # of the decrease predicted
_SOFTER = 10.0
_SOFTEST = 0.002  # of the first stiffness. Above it, the anchor alone may be why little is predicted
_STOP = 0.1  # of the gap, so that the report's own test seldom ends a run that could still prove it
_INNER = 0.01  # of the gap left


def solve_by_cuts(problem: Problem, progress: Progress, options: RobustOptions, run: Map) -> Termination:
    try:
        outer = _Outer(problem, progress, options, run)
        is_met = outer.cut() if options.algorithm == "cutting_planes" else outer.cut_near_anchor()
    except NoDualError:
        formulation, limits = formulate(problem.case, problem.graph), Limits(None, progress.limits.cancelled)
        raise no_optimum(formulation, problem.tree.paths, "infeasible", limits) from None
    if not is_met:
        return "iteration_limit"
    progress.notes.append(
        "The report's test was met, which proves no gap. The algorithm prices goes further."
    )
    return "stalled"


class _Outer:
    def __init__(self, problem: Problem, progress: Progress, options: RobustOptions, run: Map) -> None:
        self.problem, self.progress, self.recovery = problem, progress, options.recovery or "takriti_birge"
        self.parts, saved = Subproblems(problem, accuracy_for(progress.gap / 4), run), progress.resumed
        slopes = problem.penalty.tariff.slopes
        self.cuts = Cuts(saved.get("constant", np.empty(0)), saved.get("slopes", slopes[:0]))
        self.dual = Dual(self.parts, self.cuts, saved.get("weights", np.full(3, 1 / 3)), self._count_round)
        progress.state = lambda: {**vars(self.cuts), "weights": self.dual.weights}
        self.is_settled = False
        """Whether the last dual was solved, and not cut short."""
        # The three first schedules: at the lowest prices that the penalty can give, the highest, and between.
        self.middle = np.median(slopes, axis=0)
        starts = []
        for prices in (self.middle, slopes[0], slopes[-1]):
            self.dual.schedules.append(self.parts.solve(prices))
            starts.append(self._ask_oracle(self.dual.schedules[-1], prices))
            self._count_round(-np.inf)
        self.first, self.first_cost = self.dual.schedules[int(np.argmin(starts))], min(starts)

    def cut(self) -> bool:
        """Like the next, it says whether the report's stopping test was met."""
        for _ in range(_MOST_ITERATIONS):
            schedule, modelled = self._master(None)
            cost = self._ask_oracle(schedule, self.cuts.prices(self.dual.weights))
            if cost - modelled <= self._tolerance(cost) and self.is_settled:
                return True
        return False

    def cut_near_anchor(self) -> bool:
        outputs = np.abs(np.array([each.outputs for each in self.dual.schedules])).max(axis=0)
        price = float(np.abs(self.middle / self.problem.weight).mean()) or 1.0
        size = float(outputs[outputs > 0].mean()) if outputs.any() else 1.0
        anchor, anchor_cost = Anchor(self.first, price / size), self.first_cost
        for _ in range(_MOST_ITERATIONS):
            schedule, modelled = self._master(anchor)
            prices = self.cuts.prices(self.dual.weights)
            cost, predicted = self._ask_oracle(schedule, prices), anchor_cost - modelled
            self.dual.round(np.append(self.dual.weights, 0.0), None)  # the anchor's rounds prove no bound
            distance, tolerance = self.parts.distance(schedule, anchor), self._tolerance(anchor_cost)
            if predicted > 0 and cost <= anchor_cost - _SERIOUS * predicted:
                anchor, anchor_cost = replace(anchor, schedule=schedule), cost
                self._count("serious_steps")
            else:
                self._count("null_steps")
            # An exact master would predict at least the distance. Less is noise: reach further.
            if predicted < distance and distance > tolerance:
                anchor = replace(anchor, stiffness=anchor.stiffness / _SOFTER)
                self._count("noise_steps")
            elif predicted <= tolerance and self.is_settled:
                if anchor.stiffness <= _SOFTEST * price / size:
                    return True
                anchor = replace(anchor, stiffness=anchor.stiffness / _SOFTER)
        return False

    def _master(self, anchor: Anchor | None) -> tuple[Schedule, float]:
        """A good schedule under the cuts, and what they say it costs."""
        progress = self.progress
        left = min(progress.reached, 1.0)
        tolerance = max(
            self._tolerance(progress.cost), _INNER * left * at_stake(progress.cost, progress.sunk)
        )
        self.is_settled = self.dual.maximise(anchor, tolerance)
        gap = max(progress.gap / 4, 0.1 * left)
        schedule = Recoverer(self.dual, anchor).recover(self.recovery, gap, progress.limits)
        self._count("outer_iterations")
        return schedule, schedule.cost + float(self.cuts.at(schedule.lacking).max())

    def _ask_oracle(self, schedule: Schedule, prices: Floats) -> float:
        """Adds the schedule's cut, and gives its true cost."""
        penalty, slope = self.problem.penalty(schedule.lacking)
        self.cuts.add(schedule.lacking, penalty, slope)
        if schedule.cost + penalty < self.progress.cost:
            self.progress.offer(self.parts.plan(schedule, penalty, prices))
        return schedule.cost + penalty

    def _tolerance(self, cost: float) -> float:
        return max(_STOP * self.progress.gap, 1e-9) * at_stake(cost, self.progress.sunk)

    def _count_round(self, bound: float) -> None:
        self.progress.evaluations += 1
        self.progress.raise_bound(bound)
        self.progress.check()

    def _count(self, name: str) -> None:
        self.progress.statistics[name] = int(self.progress.statistics.get(name, 0)) + 1
