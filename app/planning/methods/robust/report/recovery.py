"""From the schedules that the dual met to one that keeps every unit's rules (section 4.2 of the report)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.options.robust import Recovery
from app.planning.methods.robust.report.dual import Dual
from app.planning.methods.robust.report.subproblems import Anchor, Schedule
from app.planning.methods.robust.report.units import UnitSchedules
from app.planning.numerics.milp import solve_milp
from app.planning.numerics.program import Limits, LinearProgram

_LEAST_WEIGHT = 1e-3  # of a schedule whose units may be chosen


@dataclass(frozen=True)
class Recoverer:
    dual: Dual
    anchor: Anchor | None

    def value(self, schedule: Schedule) -> float:
        """In the master problem."""
        distance = self.dual.subproblems.distance(schedule, self.anchor)
        return schedule.cost + float(self.dual.cuts.at(schedule.lacking).max()) + distance

    def recover(self, recovery: Recovery, gap: float, limits: Limits) -> Schedule:
        dual, parts = self.dual, self.dual.subproblems
        if recovery == "best_iterate":
            return min(dual.schedules, key=self.value)
        x = parts.blended(dual.schedules, dual.blend)
        if recovery == "pseudo_schedule" or not parts.units.count:
            return parts.joined(dual.schedules[0].units, x)
        hybrid = min((parts.joined(each.units, x) for each in dual.schedules), key=self.value)
        return (
            hybrid if recovery == "hybrid" else min(hybrid, self._choose(hybrid, gap, limits), key=self.value)
        )

    def _choose(self, hybrid: Schedule, gap: float, limits: Limits) -> Schedule:
        """Takriti and Birge: each unit takes any one of its schedules. Since it takes just one, even the
        distance from the anchor is linear in the choices."""
        dual, own = self.dual, hybrid.units
        sources = [
            own,
            *(
                each.units
                for each, weight in zip(dual.schedules, dual.blend, strict=True)
                if weight >= _LEAST_WEIGHT
            ),
        ]
        on, output, cost = (
            np.concatenate([getattr(each, key) for each in sources]) for key in ("on", "output", "cost")
        )
        (units, steps), cuts = own.output.shape, dual.cuts
        unit = np.arange(len(cost)) % units
        choices = np.sort(np.unique(np.column_stack([unit, on, output]), axis=0, return_index=True)[1])
        on, output, cost, unit = on[choices], output[choices], cost[choices], unit[choices]
        charged = cost.copy()
        if self.anchor:
            apart = output - self.anchor.schedule.units.output[unit]
            charged += self.anchor.stiffness / 2 * (dual.subproblems.problem.weight * apart**2).sum(axis=1)

        # The columns are the choices, what is lacking in each step, and the penalty.
        count, lacking, free = len(cost), hybrid.lacking, np.full(steps + 1, np.inf)
        matrix = sparse.block_array(
            [
                [sparse.csr_array((np.ones(count), (unit, np.arange(count)))), None, None],
                [sparse.csr_array((output - own.output[unit]).T), sparse.eye_array(steps), None],
                [None, sparse.csr_array(-cuts.slopes), sparse.csr_array(np.ones((len(cuts.constant), 1)))],
            ],
            format="csr",
        )
        program = LinearProgram(
            np.concatenate([charged - charged[unit], np.zeros(steps), [1.0]]),
            np.append(np.zeros(count), -free),
            np.append(np.ones(count), free),
            matrix,
            np.concatenate([np.ones(units), lacking, cuts.constant]),
            np.concatenate([np.ones(units), lacking, np.full(len(cuts.constant), np.inf)]),
        )
        constant, integer = self.value(hybrid) - cuts.at(lacking).max(), np.arange(count + steps + 1) < count
        best = solve_milp(program, integer, gap=gap, constant=constant, limits=limits).best
        if best is None:
            return hybrid
        chosen = np.flatnonzero(best.x[:count] > 0.5)
        chosen = chosen[np.argsort(unit[chosen])]
        return dual.subproblems.joined(UnitSchedules(on[chosen], output[chosen], cost[chosen]), hybrid.x)
