"""All committed units as arrays by unit and moment, for dispatching a commitment that is given."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.power import ThermalUnit
from app.model.two_stage import is_two_stage, planned_case
from app.planning.formulation.assets.commitment.limits import UnitLimits
from app.planning.formulation.assets.thermal import running_cost
from app.planning.formulation.curves import convex_curve, curve_costs, start_costs
from app.planning.formulation.moments import Moments


@dataclass(frozen=True)
class Pieces:
    """The cost curves end to end. Unit u has the pieces `first[u]:first[u + 1]`."""

    first: Ints
    low: Floats
    high: Floats
    slope: Floats
    curves: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, curves: list[tuple[Floats, Floats]]) -> "Pieces":
        """A last piece, free and without end, serves the dispatch of a two-stage plan."""
        return cls(
            np.cumsum([0, *(len(outputs) - 1 for outputs, _ in curves)]),
            np.concatenate([*(outputs[:-1] for outputs, _ in curves), [0.0]]),
            np.concatenate([*(outputs[1:] for outputs, _ in curves), [np.inf]]),
            np.concatenate([*(np.diff(costs) / np.diff(outputs) for outputs, costs in curves), [0.0]]),
            curves,
        )


class Fleet:
    def __init__(self, case: Case, graph: ScenarioGraph, moments: Moments, accuracy: float) -> None:
        self.moments, self.timeline = moments, graph.timeline
        system, states = case.system, case.scenario_set.initial_state.thermal_units
        committed = list(system.committed_units())
        self.names = [name for name, _, _ in committed]
        self.units, self.rules = [unit for _, unit, _ in committed], [rules for _, _, rules in committed]
        limits = [UnitLimits.of(graph, unit, states[name]) for name, unit, _ in committed]

        def table(rows: list[Floats]) -> Floats:
            return np.array(rows).reshape(len(committed), len(moments))

        self.low, self.rise, self.fall, self.startup, self.shutdown = (
            table([getattr(each, field)[moments.slot] for each in limits])
            for field in ("low", "rise", "fall", "startup", "shutdown")
        )
        self.high = table([moments.values(each.high) for each in limits])
        if is_two_stage(case):
            planned = ScenarioGraph.of(planned_case(case, graph).scenario_set)
            for row, unit in zip(self.high, self.units, strict=True):
                row[moments.is_ahead] = (planned.values(unit.max_mw) * planned.values(unit.availability))[0]
        self.running = table([moments.values(running_cost(system, graph, unit)) for unit in self.units])
        self.no_load = table([moments.values(graph.values(r.no_load_cost_per_hour)) for r in self.rules])
        self.pieces = Pieces.of(
            [_curve(u, each, accuracy) for u, each in zip(self.units, limits, strict=True)]
        )

        self.was_on = np.array([each.initial.on for each in limits], dtype=bool)
        self.has_levels = np.array([bool(rules.levels) for rules in self.rules], dtype=bool)
        self.level_mw = np.zeros((len(committed), 1 + max((len(r.levels) for r in self.rules), default=0)))
        """By unit and level, counted from 1."""
        for row, rules in zip(self.level_mw, self.rules, strict=True):
            row[1 : 1 + len(rules.levels)] = [level.output_mw for level in rules.levels]
        self.initial_hours = np.array([each.initial.hours for each in limits], dtype=float)
        self.initial_output = np.array([each.initial.output_mw for each in limits], dtype=float)
        self.initial_above = np.array([each.initial_above for each in limits], dtype=float)

    def on_before(self, on: Bools) -> Bools:
        previous = self.moments.previous
        return np.where(previous >= 0, on[:, previous], self.was_on[:, np.newaxis])

    def costs(self, on: Bools, output: Floats, *, on_tangents: bool = False) -> Floats:
        """By moment, discounted, and zero for a two-stage plan's own dispatch."""
        moments = self.moments
        hourly = self.no_load + self.running * output
        for unit in np.flatnonzero(on.any(axis=1)):
            if on_tangents:
                hourly[unit] += np.interp(output[unit], *self.pieces.curves[unit])
            else:
                hourly[unit] += curve_costs(self.units[unit], output[unit])
        costs = (hourly * on).sum(axis=0) * moments.hours + self._start_costs(on)
        paid: Floats = np.where(moments.is_ahead, 0.0, costs * moments.discount)
        return paid

    def _start_costs(self, on: Bools) -> Floats:
        moments, elapsed = self.moments, self.timeline.elapsed_hours
        starts = on & ~self.on_before(on)
        costs = np.zeros(len(moments))
        for unit in np.flatnonzero(starts.any(axis=1)):
            when = np.flatnonzero(starts[unit])
            step, first = moments.slot[when], 0.0 if self.was_on[unit] else -self.initial_hours[unit]
            ran = on[unit, moments.of_path[moments.path[when]]] & (
                np.arange(len(elapsed) - 1) < step[:, None]
            )
            stopped = np.where(ran, elapsed[1:], first).max(axis=1)
            costs[when] += start_costs(self.rules[unit], elapsed[step] - stopped)
        return costs


def _curve(unit: ThermalUnit, limits: UnitLimits, accuracy: float) -> tuple[Floats, Floats]:
    if unit.commitment and unit.commitment.levels:
        outputs = np.array([level.output_mw for level in unit.commitment.levels], dtype=float)
        return outputs, curve_costs(unit, outputs)
    return convex_curve(unit, float(limits.low.min()), float(limits.high.max()), accuracy)
