"""One iteration of SDDP. Lanes run side by side, and each sees the others' cuts only between rounds."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.fallback import NodeSolver, StageSolution
from app.planning.methods.sddp.memory import Signals, pull_back, reveal
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.simplex.arrays import Bases
from app.planning.methods.sddp.simplex.workspace import OWN_CUT, PIVOTS, SOLVES, Tableau


class Lane:
    def __init__(self, problem: Problem, stop: Callable[[], bool] = lambda: False) -> None:
        """`stop` is asked before each turn to HiGHS, which may be slow."""
        self.problem, self.stop = problem, stop
        lattice, stages = problem.lattice, problem.stages
        outcomes, width = int(np.diff(lattice.first_outcome).max()), problem.pool.visits.state.shape[2]
        self.bases, self.tableau = Bases.empty(stages, int(lattice.first_node[-1])), Tableau.empty(stages, 0)
        self.trial = sweeps.Trial(
            path=np.zeros(len(stages.rows), dtype=np.int64),
            state=np.zeros((len(stages.rows), width)),
            cost=np.zeros(outcomes),
            slopes=np.zeros((outcomes, width)),
            order=np.zeros(outcomes, dtype=np.int64),
            edge_weight=lattice.edge_probability.copy(),
            signals=Signals.beside(self.tableau, problem.memory),
        )
        self.trial.state[0, : len(problem.start)] = problem.start
        self.highs_solves = 0

    @property
    def compiled_solves(self) -> int:
        return int(self.tableau.size[SOLVES])

    @property
    def pivots(self) -> int:
        return int(self.tableau.size[PIVOTS])

    def begin(self, cut: int, draws: Floats, first: int = 0, node: int = 0) -> None:
        """Draws a path from a node that enters the stage `first`, for the cuts numbered `cut`."""
        lattice, capacity = self.problem.lattice, self.problem.pool.capacity
        if len(self.tableau.violation) < capacity:
            self.tableau = self.tableau._replace(violation=np.zeros(capacity), height=np.zeros(capacity))
        self.tableau.size[OWN_CUT] = cut
        # Half the time by the risk-adjusted odds, since rare costly outcomes then carry the bound.
        odds = (lattice.edge_probability + self.trial.edge_weight) / 2
        sweeps.draw_path(lattice, odds, draws, self.trial.path, first, node)

    def forward(self, stage: int, end: int) -> None:
        """From the state of one stage to that of a later one."""
        while (stage := self._sweep(sweeps.FORWARD, stage, end)) < end and not self.stop():
            self._step_forward(stage)
            stage += 1

    def backward(self, first: int = 0) -> None:
        """Writes a cut for every node that enters the stage `first` or a later one."""
        stage = self.problem.outlook.stages - 1
        while stage >= first and (stage := self._sweep(sweeps.BACKWARD, stage, first - 1)) >= first:
            if self.stop():
                break
            self._step_back(stage, int(self.tableau.size[OWN_CUT]))
            stage -= 1

    def _sweep(self, way: int, start: int, end: int) -> int:
        problem = self.problem
        shared = problem.lattice, problem.stages, problem.memory, problem.pool.cuts
        return sweeps.sweep(*shared, self.bases, self.tableau, self.trial, way, start, end)

    def _incoming(self, stage: int) -> Floats:
        return self.trial.state[stage, : len(self.problem.units[stage])]

    def _solver(self, stage: int, node: int, own_cut: int = -1) -> NodeSolver:
        problem = self.problem
        return NodeSolver(
            problem.split, problem.pool.cuts, stage, node, problem.stages.lags[stage + 1], own_cut
        )

    def _solve(self, solver: NodeSolver, stage: int, outcome: int) -> StageSolution:
        state, lags = np.split(self._incoming(stage), [self.problem.stages.states[stage]])
        reveal(self.problem.memory, self.trial.signals, stage, outcome, lags)
        self.highs_solves += 1
        return solver.solve(outcome, state, self.tableau.fed, self.tableau.lag)

    def _step_forward(self, stage: int) -> None:
        """If the stage is infeasible its nearest miss serves: a cut can be made at any state."""
        outcome = self.trial.path[stage]
        state = self._solve(self._solver(stage, self.problem.node(stage, outcome)), stage, outcome).state
        self._incoming(stage + 1)[: len(state)] = state

    def _step_back(self, stage: int, cut: int) -> None:
        problem, trial, lattice, signals = self.problem, self.trial, self.problem.lattice, self.trial.signals
        first, end = lattice.first_outcome[stage : stage + 2]
        solver_of = cache(partial(self._solver, stage, own_cut=cut))
        misses: dict[int, tuple[float, StageSolution]] = {}
        tour, states = lattice.tour[first:end], problem.stages.states[stage]
        for outcome in tour[np.isnan(trial.cost[tour])].tolist():
            solution = self._solve(solver_of(problem.node(stage, outcome)), stage, outcome)
            signals.fed_slope[: len(solution.duals)] = solution.duals
            signals.lag_slope[: len(solution.lag_slopes)] = solution.lag_slopes
            trial.slopes[outcome, :states] = solution.slopes
            value = solution.value + pull_back(
                problem.memory, signals, stage, outcome, trial.slopes[outcome, states:]
            )
            trial.cost[outcome] = value + lattice.fixed_cost[first + outcome]
            if not solution.feasible:
                trial.cost[outcome], misses[outcome] = np.inf, (value, solution)
        sweeps.make_cuts(lattice, problem.stages, problem.pool.cuts, trial, stage, cut)
        if misses:
            self._forbid(stage, cut, misses)

    def _forbid(self, stage: int, cut: int, misses: dict[int, tuple[float, StageSolution]]) -> None:
        """A feasibility cut from each node's worst outcome: miss + slopes @ (state - trial state) <= 0."""
        lattice, state = self.problem.lattice, self._incoming(stage)
        for node in range(*lattice.first_node[stage : stage + 2]):
            reached = lattice.edge_outcome[lattice.first_edge[node] : lattice.first_edge[node + 1]].tolist()
            if failed := [outcome for outcome in reached if outcome in misses]:
                worst = max(failed, key=lambda outcome: misses[outcome][0])
                (miss, solution), slopes = misses[worst], self.trial.slopes[worst, : len(state)]
                row = [miss - (slopes * state).sum(), 0.0, *slopes]
                self.problem.pool.cuts.known[node, cut, : len(row)] = row
                self.problem.causes[node, cut] = worst, solution.blocking_cuts
