"""The program of one look-ahead, and what is done when it has no solution."""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.model.result import PlanningError
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.rules import Tagged
from app.planning.formulation.staircase import Varying
from app.planning.methods.rolling_horizon.simplex.arrays import Data
from app.planning.numerics import solvers
from app.planning.numerics.elastic import elastic
from app.planning.numerics.program import Limits, LinearProgram, Status
from app.planning.numerics.scaling import TYPICAL_COST

THRIFT = 1e-6 * TYPICAL_COST
"""What water earns by being kept to the end. It breaks ties: water that a forecast has no use for is not
spilled until it must be, since the forecast may be wrong."""
_ROOM = 1e-7  # beyond the least miss, so that a bent program is feasible to every solver


class Programs:
    """Of one formulation, whose outcomes are look-aheads."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, stairs = formulation, formulation.staircase
        self.staircase, self.columns = stairs, int(stairs.first_column[-1])
        free = Varying.of(int(stairs.first_row[-1]), [])
        pairs = (stairs.cost, free), (stairs.lower, stairs.row_lower), (stairs.upper, stairs.row_upper)
        self._certain = [np.append(columns.certain, rows.certain) for columns, rows in pairs]
        self._thrift, readout = np.zeros(self.columns), formulation.readout
        for key, rows in readout.rows.items():
            if key.kind in ("reservoirs", "energy_reservoirs") and key.quantity.startswith("storage_"):
                self._thrift[readout.matrix[rows].indices] = THRIFT / formulation.graph.timeline.steps
        self._varying = [
            [(np.flatnonzero(each.lookup >= 0) + first, each.by_outcome) for each, first in parts]
            for parts in (zip(pair, (0, self.columns), strict=True) for pair in pairs)
        ]

    def data(self, outcome: int, stage: int, x: Floats) -> Data:
        """Of one look-ahead, with the earlier stages fixed at `x`."""
        data = Data(*(vector.copy() for vector in self._certain))
        for vector, parts in zip(data, self._varying, strict=True):
            for entries, by_outcome in parts:
                if len(entries):
                    vector[entries] = by_outcome[outcome]
        data.cost[: self.columns] -= self._thrift
        past = slice(self.staircase.first_column[stage])
        data.lower[past] = data.upper[past] = x[past]
        return data

    def bend(self, data: Data, stage: int, limits: Limits) -> Status:
        """Widens the hard rules of later stages by the least that gives a solution. The stage's own hold."""
        stairs, formulation, columns = self.staircase, self.formulation, self.columns
        rows = np.arange(stairs.first_row[stage], stairs.first_row[-1])
        by_row = _weights(formulation, formulation.row_rules, 1 / formulation.scaling.row, "below", "above")
        by_row[: stairs.first_row[stage + 1]] = np.inf
        below, above = (
            np.where(
                stairs.stage_of_column > stage,
                _weights(formulation, formulation.column_rules, formulation.scaling.column, side),
                np.inf,
            )
            for side in ("below", "above")
        )
        vectors, bounds = (each[:columns] for each in data), (each[columns + rows] for each in data[1:])
        cost, lower, upper = vectors
        relaxed = elastic(
            LinearProgram(cost, lower, upper, stairs.matrix[rows], *bounds), by_row[rows], below, above
        )
        floor = relaxed.program.lower[:columns]
        floor[:] = np.maximum(floor, np.minimum(lower, 0))  # no minimum bends below zero
        solution = solvers.solve(relaxed.program, limits=limits)
        if solution.status == "optimal":
            by_row, under, over = relaxed.misses(solution.x)
            entries = np.append(np.arange(columns), columns + rows)
            for bound, sign, miss in ((data.lower, -1, under), (data.upper, 1, over)):
                miss = np.append(miss, sign * by_row)
                bound[entries] += sign * np.where(miss > _ROOM, miss + _ROOM, 0.0)
        return solution.status

    def failure(
        self, data: Data, stage: int, status: Status, graph: ScenarioGraph, path: Ints, limits: Limits
    ) -> PlanningError:
        """Why a stage has no decisions. `path` runs through `graph`, the case's own."""
        stairs, formulation, columns = self.staircase, self.formulation, self.columns
        is_now = stairs.stage_of_row == stage

        def fixed(values: Floats) -> Varying:
            return Varying.of(len(values), [(np.arange(len(values)), values[np.newaxis])])

        def of_stage(rules: list[Tagged], stages: Ints) -> list[Tagged]:
            kept = ((each, stages[each.index] == stage) for each in rules)
            return [Tagged(each.rule, each.index[now], each.slot[now]) for each, now in kept]

        alone = replace(
            stairs,
            cost=fixed(np.zeros(columns)),
            lower=fixed(data.lower[:columns]),
            upper=fixed(data.upper[:columns]),
            row_lower=fixed(np.where(is_now, data.lower[columns:], -np.inf)),
            row_upper=fixed(np.where(is_now, data.upper[columns:], np.inf)),
            fixed_cost=fixed(np.zeros(stairs.stages)),
        )
        formulation = replace(
            formulation,
            graph=replace(formulation.graph, stages=graph.stages),
            staircase=alone,
            column_rules=of_stage(formulation.column_rules, stairs.stage_of_column),
            row_rules=of_stage(formulation.row_rules, stairs.stage_of_row),
        )
        error = no_optimum(
            formulation, np.pad(path, (0, stairs.stages - len(path)))[np.newaxis], status, limits
        )
        if status != "infeasible" or not error.failure.violations:
            return error
        message = (
            f"The policy came to a state in which stage {stage} cannot keep every hard rule. "
            "Price or loosen those that it misses, or lower risk_level."
        )
        # Past the first stage, other decisions might have kept clear of this state.
        return PlanningError("no_plan" if stage else "infeasible", message, error.failure.violations)


def _weights(formulation: Formulation, rules: list[Tagged], unit: Floats, *sides: str) -> Floats:
    """The least firm rule gives way first, and as late as it can."""
    weights, time = np.full(len(unit), np.inf), formulation.graph.timeline
    for tagged in rules:
        if any(getattr(tagged.rule, side) for side in sides):
            hours = time.slot_hours[tagged.slot] if tagged.rule.is_rate else 1.0
            earliness = 1.1 - 0.1 * tagged.slot / time.slots
            weights[tagged.index] = tagged.rule.weight * hours * earliness * unit[tagged.index]
    return weights
