"""A stage solved by HiGHS: when it is large or infeasible, or the compiled simplex is in doubt."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.model.result import PlanningError
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE, Cuts
from app.planning.methods.sddp.split import Split
from app.planning.numerics.elastic import elastic
from app.planning.numerics.program import LinearProgram, Solution
from app.planning.numerics.warm import WarmProgram

_TOLERANCE = 1e-7
_CUTS_AT_ONCE = 10


def _failure(solution: Solution) -> PlanningError:
    """For a stage that had no optimum, and was not simply infeasible."""
    if solution.status == "unbounded":
        message = "The cost can fall without limit. Limit the markets and flows that earn money."
        return PlanningError("unbounded", message)
    return PlanningError("solver_failed", "No solver could solve a stage accurately enough.")


@dataclass(frozen=True)
class StageSolution:
    feasible: bool
    value: float
    """The cost; or, if there is no feasible decision, how far the nearest one misses."""
    future: float
    slopes: Floats
    """Of the value, in the incoming state."""
    lag_slopes: Floats
    """In the outgoing lags."""
    x: Floats
    duals: Floats
    state: Floats
    blocking_cuts: Ints
    """The feasibility cuts that have a part in the miss."""


class NodeSolver:
    """Solves outcomes that lead to one node. The future cost is the last column; cuts join as needed."""

    def __init__(self, split: Split, cuts: Cuts, stage: int, node: int, lags: int, own_cut: int = -1) -> None:
        staircase = self.staircase = split.staircase
        self.columns = np.arange(*staircase.first_column[stage : stage + 2])
        self.rows = np.arange(*staircase.first_row[stage : stage + 2])
        incoming = split.state_columns(stage - 1) if stage else self.columns[:0]
        self.link = split.link[self.rows][:, incoming]
        self.outgoing = split.state_columns(stage) - staircase.first_column[stage]
        own = split.own[self.rows][:, self.columns]
        own.resize(len(self.rows), len(self.columns) + 1)

        numbers = cuts.selected_cut[node, : cuts.selected_count[node]]
        if own_cut >= 0 and cuts.known[node, own_cut, 0] > -np.inf:
            numbers = np.append(numbers, own_cut)
        width = len(self.outgoing) + 2
        self.numbers, self.cuts = numbers, cuts.known[node, numbers, :width]
        self.constants, self.by_lag = self.cuts[:, 0].copy(), cuts.known[node, numbers, width : width + lags]
        self.cut_columns = np.append(len(self.columns), self.outgoing)
        self.used: list[int] = []

        future = np.inf if self.cuts[:, 1].any() else 0.0
        nothing, no_rows = np.zeros(len(self.columns)), np.zeros(len(self.rows))
        bounds = np.append(nothing, -future), np.append(nothing, future)
        self.solver = WarmProgram(
            LinearProgram(np.append(nothing, FUTURE_PRICE), *bounds, own, no_rows, no_rows)
        )
        bounding = np.flatnonzero(self.cuts[:, 1])
        self._use(np.append(np.flatnonzero(self.cuts[:, 1] == 0), bounding[-_CUTS_AT_ONCE:]))

    def solve(self, outcome: int, state: Floats, fed: Floats, lags: Floats) -> StageSolution:
        """`fed` and `lags` are as in a tableau, and may be longer than needed."""
        self._pose(np.array(outcome), state, fed[: len(self.rows)])
        if self.by_lag.size:
            self.cuts[:, 0] = self.constants + (self.by_lag * lags[: self.by_lag.shape[1]]).sum(axis=1)
            in_use = len(self.rows) + np.arange(len(self.used))
            self.solver.set_row_bounds(in_use, np.full(len(in_use), -np.inf), -self.cuts[self.used, 0])
        while (solution := self.solver.solve()).status == "optimal":
            violation = self.cuts[:, 0] + (self.cuts[:, 1:] * solution.x[self.cut_columns]).sum(axis=1)
            violation[self.used] = 0
            worst = np.argsort(-violation, kind="stable")[:_CUTS_AT_ONCE]
            if not (worst := worst[violation[worst] > _TOLERANCE]).size:
                return self._read(solution, feasible=True)
            self._use(worst)
        if solution.status == "unbounded" and len(self.used) < len(self.cuts):
            self._use(np.setdiff1d(np.arange(len(self.cuts)), self.used))
            return self.solve(outcome, state, fed, lags)
        if solution.status != "infeasible":
            raise _failure(solution)
        return self._nearest()

    def _pose(self, outcome: Ints, state: Floats, fed: Floats) -> None:
        staircase, columns, rows = self.staircase, self.columns, self.rows
        local, carried = np.arange(len(columns)), self.link @ state - fed
        self.solver.set_costs(local, staircase.cost.at(columns, outcome))
        self.solver.set_bounds(
            local, staircase.lower.at(columns, outcome), staircase.upper.at(columns, outcome)
        )
        self.solver.set_row_bounds(
            np.arange(len(rows)),
            staircase.row_lower.at(rows, outcome) - carried,
            staircase.row_upper.at(rows, outcome) - carried,
        )

    def _use(self, which: Ints) -> None:
        if not len(which):
            return
        cuts, width = self.cuts[which], len(self.cut_columns)
        entries = cuts[:, 1:].ravel(), np.tile(self.cut_columns, len(cuts)), width * np.arange(len(cuts) + 1)
        matrix = sparse.csr_array(entries, shape=(len(cuts), len(self.columns) + 1))
        self.solver.add_rows(matrix, np.full(len(cuts), -np.inf), -cuts[:, 0])
        self.used += which.tolist()

    def _nearest(self) -> StageSolution:
        program = self.solver.program
        hard = np.full(len(program.cost), np.inf)
        solution = WarmProgram(elastic(program, np.ones(len(program.row_lower)), hard, hard).program).solve()
        if solution.status != "optimal":
            raise _failure(solution)
        return self._read(solution, feasible=False)

    def _read(self, solution: Solution, feasible: bool) -> StageSolution:
        duals, cut_duals = np.split(solution.duals, [len(self.rows)])
        blocking = (np.abs(cut_duals) > _TOLERANCE) & (self.cuts[self.used, 1] == 0)
        x = solution.x[: len(self.columns)]
        return StageSolution(
            feasible,
            solution.bound,
            FUTURE_PRICE * solution.x[len(self.columns)],
            -(self.link.T @ duals),
            -(self.by_lag[self.used] * cut_duals[:, np.newaxis]).sum(axis=0),
            x,
            duals,
            x[self.outgoing],
            self.numbers[self.used][blocking],
        )
