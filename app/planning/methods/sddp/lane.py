"""One iteration of SDDP. Lanes run side by side, and each sees the others' cuts only between rounds."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.sddp import sweeps
from app.planning.methods.sddp.fallback import StageSolution
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simplex.arrays import PIVOTS, SOLVES, Bases


class Lane:
    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        lattice, stages = policy.lattice, policy.stages
        outcomes, width = int(np.diff(lattice.first_outcome).max()), int(stages.states.max())
        self.bases = Bases.empty(stages, int(lattice.first_node[-1]))
        self.trial = sweeps.Trial(
            path=np.zeros(len(stages.rows), dtype=np.int64),
            state=np.zeros((len(stages.rows), width)),
            cost=np.zeros(outcomes),
            slopes=np.zeros((outcomes, width)),
            order=np.zeros(outcomes, dtype=np.int64),
            edge_weight=lattice.edge_probability.copy(),
        )
        self.compiled_solves = self.pivots = self.highs_solves = 0

    def iterate(self, cut: int, draws: Floats, states: Floats | None, stop: Callable[[], bool]) -> None:
        """Writes cut number `cut` of every node: at the given states, or at those along a drawn path.

        `stop` is asked before each turn to HiGHS, which may be slow.
        """
        policy, trial = self.policy, self.trial
        tableau = policy.tableau(cut)
        arrays = policy.lattice, policy.stages, policy.pool.cuts, self.bases, tableau, trial
        last, stage = len(draws) - 1, 0
        if states is None:
            # Half the time by the risk-adjusted odds, since rare costly outcomes then carry the bound.
            odds = (policy.lattice.edge_probability + trial.edge_weight) / 2
            sweeps.draw_path(policy.lattice, odds, draws, trial.path)
        else:
            trial.state[:], stage = states, last
        while (stage := sweeps.forward(*arrays, stage)) < last and not stop():
            self._step_forward(stage)
            stage += 1
        while stage >= 0 and (stage := sweeps.backward(*arrays, stage)) >= 0 and not stop():
            self._step_back(stage, cut)
            stage -= 1
        self.compiled_solves += int(tableau.size[SOLVES])
        self.pivots += int(tableau.size[PIVOTS])

    def _incoming(self, stage: int) -> Floats:
        return self.trial.state[stage, : self.policy.stages.states[stage]]

    def _step_forward(self, stage: int) -> None:
        """If the stage is infeasible its nearest miss serves: a cut can be made at any state."""
        outcome = self.trial.path[stage]
        solver = self.policy.node_solver(stage, self.policy.node(stage, outcome))
        self._incoming(stage + 1)[:] = solver.solve(outcome, self._incoming(stage)).state
        self.highs_solves += 1

    def _step_back(self, stage: int, cut: int) -> None:
        policy, trial, lattice, state = self.policy, self.trial, self.policy.lattice, self._incoming(stage)
        first, end = lattice.first_outcome[stage : stage + 2]
        solver_of = cache(partial(policy.node_solver, stage, own_cut=cut))
        misses: dict[int, StageSolution] = {}
        tour = lattice.tour[first:end]
        for outcome in tour[np.isnan(trial.cost[tour])].tolist():
            solution = solver_of(policy.node(stage, outcome)).solve(outcome, state)
            trial.cost[outcome] = solution.value + lattice.fixed_cost[first + outcome]
            trial.slopes[outcome, : len(state)] = solution.slopes
            if not solution.feasible:
                trial.cost[outcome], misses[outcome] = np.inf, solution
            self.highs_solves += 1
        sweeps.make_cuts(lattice, policy.stages, policy.pool.cuts, trial, stage, cut)
        if misses:
            self._forbid(stage, cut, misses)

    def _forbid(self, stage: int, cut: int, misses: dict[int, StageSolution]) -> None:
        """A feasibility cut from each node's worst outcome: miss + slopes @ (state - trial state) <= 0."""
        lattice, state = self.policy.lattice, self._incoming(stage)
        for node in range(*lattice.first_node[stage : stage + 2]):
            reached = lattice.edge_outcome[lattice.first_edge[node] : lattice.first_edge[node + 1]].tolist()
            if failed := [outcome for outcome in reached if outcome in misses]:
                worst = max(failed, key=lambda outcome: misses[outcome].value)
                miss = misses[worst]
                row = [miss.value - (miss.slopes * state).sum(), 0.0, *miss.slopes]
                self.policy.pool.cuts.known[node, cut, : len(row)] = row
                self.policy.causes[node, cut] = worst, miss.blocking_cuts
