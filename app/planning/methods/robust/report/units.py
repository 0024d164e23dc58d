"""The committed units against prices, by their own programs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.model.power import CostPoint, ThermalUnit
from app.planning.commitment.fleet import build_fleet
from app.planning.commitment.layout import Layout
from app.planning.commitment.levels import build_levels
from app.planning.commitment.points import Points
from app.planning.commitment.rest import NoDualError
from app.planning.commitment.unit.arrays import Answers, Statuses
from app.planning.commitment.unit.programs import UnitPrograms
from app.planning.formulation.curves import convex_curve, outputs_between
from app.planning.formulation.fleet import Fleet
from app.planning.formulation.moments import Moments
from app.planning.methods.robust.problem import Problem
from app.planning.plan import Key

_PIECES = 8  # that stand for the square of a unit's output


@dataclass(frozen=True)
class UnitSchedules:
    on: Bools
    output: Floats
    """Both by unit and step."""
    cost: Floats
    """By unit."""


class Units:
    def __init__(self, problem: Problem, accuracy: float) -> None:
        self._problem, self._accuracy = problem, accuracy
        self._units = {name: unit for name, unit, _ in problem.case.system.committed_units()}
        self.count, self._steps = len(self._units), problem.graph.timeline.steps
        self._programs: dict[float, tuple[UnitPrograms, Statuses]] = {}

    def solve(self, prices: Floats, stiffness: float, centre: Floats) -> UnitSchedules:
        """Of the squared distance from the centre, the square of output goes into each unit's cost curve,
        and the product with the centre into its prices."""
        shape, weight = (self.count, self._steps), self._problem.weight
        answers = Answers(np.zeros(self.count), np.zeros(self.count), np.zeros((self.count, 2 * self._steps)))
        if self.count:
            if stiffness not in self._programs:
                self._programs[stiffness] = self._build(stiffness)
            programs, statuses = self._programs[stiffness]
            own = prices + stiffness * weight * centre.reshape(shape)
            programs.solve(np.arange(self.count), own.ravel(), statuses, np.zeros(shape), answers)
        if not np.isfinite(answers.value).all():
            raise NoDualError
        output, on, cost = (
            answers.vector[:, : self._steps],
            answers.vector[:, self._steps :] > 0.5,
            answers.cost,
        )
        for unit, (grid, _) in enumerate(self._curves if stiffness else ()):
            cost[unit] -= stiffness / 2 * (weight * on[unit] * np.interp(output[unit], grid, grid**2)).sum()
        return UnitSchedules(on, output, cost)

    def decisions(self, schedules: UnitSchedules) -> dict[Key, Floats]:
        return {
            Key("thermal_units", name, quantity): values[unit, np.newaxis].astype(float)
            for unit, name in enumerate(self._units)
            for quantity, values in (("output_mw", schedules.output), ("on", schedules.on))
        }

    def true_cost(self, schedules: UnitSchedules) -> float:
        """With quadratic costs in place of their tangents."""
        return float(self._fleet.costs(schedules.on, schedules.output).sum()) if self.count else 0.0

    @cached_property
    def _fleet(self) -> Fleet:
        problem = self._problem
        moments = Moments.of(problem.tree, problem.graph.timeline, False)
        return Fleet(problem.case, problem.graph, moments, self._accuracy)

    @cached_property
    def _curves(self) -> list[tuple[Floats, Floats]]:
        return [self._curve(unit) for unit in self._units.values()]

    def _curve(self, unit: ThermalUnit) -> tuple[Floats, Floats]:
        """Its own, with points at its levels and at even steps too."""
        values, levels = self._problem.graph.values, unit.commitment.levels if unit.commitment else []
        low = float(values(unit.min_mw).min())
        high = max(low, float((values(unit.max_mw) * values(unit.availability)).max()))
        outputs, costs = convex_curve(unit, low, high, self._accuracy)
        kinks = [*outputs, *np.linspace(low, high, _PIECES + 1), *(level.output_mw for level in levels)]
        grid = outputs_between(low, np.sort(kinks), high)
        return grid, np.interp(grid, outputs, costs)

    def _build(self, stiffness: float) -> tuple[UnitPrograms, Statuses]:
        problem = self._problem
        case = self._stiffened(stiffness) if stiffness else problem.case
        points = Points.of(problem.graph, problem.tree, None)
        fleet, statuses = build_fleet(case, Layout.of(case.system, points), self._accuracy)
        fleet = fleet._replace(
            first_energy_row=np.arange(self.count) * self._steps
        )  # each has its own prices
        late = np.zeros(self.count, dtype=bool)
        return UnitPrograms(fleet, build_levels(case, points, fleet), points, late), statuses

    def _stiffened(self, stiffness: float) -> Case:
        case, units = self._problem.case, {}
        for (name, unit), (grid, costs) in zip(self._units.items(), self._curves, strict=True):
            points = zip(grid.tolist(), (costs + stiffness / 2 * grid**2).tolist(), strict=True)
            curve = [CostPoint.model_construct(output_mw=mw, cost_per_hour=cost) for mw, cost in points]
            units[name] = unit.model_copy(update={"cost_curve": curve, "quadratic_costs": None})
        return case.model_copy(update={"system": case.system.model_copy(update={"thermal_units": units})})
