"""Two planners that each solve for a single future."""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.context import Arrays, RunContext
from app.planning.formulation.staircase import Staircase, Varying
from app.planning.numerics.kept import KeptProgram
from app.planning.numerics.program import Limits, LinearProgram, Solution
from app.planning.uncertainty.tree import ScenarioTree


class UnsolvedError(Exception):
    """The run was stopped, or no solver could cope."""


class Planners:
    """Each gives a row of the staircase's decisions for every path."""

    def __init__(self, staircase: Staircase, graph: ScenarioGraph, context: RunContext) -> None:
        self._staircase, self._graph, self._context = staircase, graph, context
        self._solver = KeptProgram(staircase.along(np.zeros(staircase.stages, dtype=np.int64)))
        self._limits = Limits(None, lambda: context.interruption() is not None)

    def with_foresight(self, paths: Ints) -> Floats:
        def work(task: Arrays) -> Arrays:
            return {"x": _optimum(self._solver.solve(self._staircase.along(task["path"]), self._limits))}

        return np.array([each["x"] for each in self._context.map(work, [{"path": path} for path in paths])])

    def on_the_mean(self, paths: Ints) -> Floats | None:
        """Plans on the mean of what may still come, and anew after each surprise. None at a dead end."""
        tree = ScenarioTree.of(paths, np.ones(len(paths)))
        x, node = (
            np.zeros((len(paths), self._staircase.first_column[-1])),
            np.zeros(len(paths), dtype=np.int64),
        )
        for number, stage in enumerate(self._graph.stages):
            surprised = np.flatnonzero((np.diff(stage.first_edge)[node] > 1) | (number == 0))
            _, first, same = np.unique(
                tree.node_of[surprised, number], return_index=True, return_inverse=True
            )
            done = self._staircase.first_column[number]
            tasks: list[Arrays] = [
                {"known": paths[path, : number + 1], "past": x[path, :done]} for path in surprised[first]
            ]
            for place, answer in enumerate(self._context.map(self._replan, tasks)):
                if not answer:
                    return None
                x[surprised[same == place]] = answer["x"]
            node = stage.node[paths[:, number]]
        return x

    def _replan(self, task: Arrays) -> Arrays:
        known, past = task["known"], task["past"]
        program = mean_program(self._staircase, chances_after(self._graph, known))
        is_over = self._staircase.stage_of_row < len(known) - 1
        program = replace(
            program,
            lower=np.append(past, program.lower[len(past) :]),
            upper=np.append(past, program.upper[len(past) :]),
            row_lower=np.where(is_over, -np.inf, program.row_lower),
            row_upper=np.where(is_over, np.inf, program.row_upper),
        )
        found = self._solver.solve(program, self._limits)
        return {} if found.status == "infeasible" else {"x": _optimum(found)}


def chances_after(graph: ScenarioGraph, known: Ints) -> Floats:
    """The probability of each outcome (row) of each stage (column), given those of the first stages."""
    chances = np.zeros((max(stage.outcomes for stage in graph.stages), len(graph.stages)))
    chances[known, np.arange(len(known))] = 1.0
    for number in range(len(known), len(graph.stages)):
        before, stage = graph.stages[number - 1 : number + 1]
        at_node = np.bincount(before.node, chances[: before.outcomes, number - 1])
        by_edge = at_node[stage.edge_source] * stage.edge_probability
        chances[:, number] = np.bincount(stage.edge_outcome, by_edge, len(chances))
    return chances


def mean_program(staircase: Staircase, chances: Floats) -> LinearProgram:
    def mean(vector: Varying, stage: Ints) -> Floats:
        values, varies = vector.certain.copy(), vector.lookup >= 0
        if varies.any():
            weights = chances[:, stage[varies]]
            values[varies] = (weights * np.where(weights > 0, vector.by_outcome, 0.0)).sum(axis=0)
        return values

    def between(lower: Varying, upper: Varying, stage: Ints) -> tuple[Floats, Floats]:
        highest = mean(upper, stage)
        return np.minimum(mean(lower, stage), highest), highest  # equal limits may cross by rounding

    columns, rows = staircase.stage_of_column, staircase.stage_of_row
    return LinearProgram(
        mean(staircase.cost, columns),
        *between(staircase.lower, staircase.upper, columns),
        staircase.matrix,
        *between(staircase.row_lower, staircase.row_upper, rows),
    )


def _optimum(found: Solution) -> Floats:
    if found.status != "optimal":
        raise UnsolvedError
    return found.x
