"""SDDP in a rolling horizon: before each decision, a few more iterations from where the path now stands."""

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.sheets import Sheet


class Retraining:
    """For one path. What it learns follows from the seed and the path's past alone."""

    def __init__(self, trained: Problem, seed: int) -> None:
        self.problem, self.seed = trained.fork(), seed
        self.lane = Lane(self.problem)

    def sheet(self, stage: int) -> Sheet:
        return self.problem.sheet(stage)

    def iterate(self, stage: int, node: int, state: Floats) -> None:
        """From a node, and a state in the user's units, at the end of a stage."""
        problem, lane, pool, stages = self.problem, self.lane, self.problem.pool, self.problem.outlook.stages
        pool.reserve(1)
        draws = np.random.default_rng([self.seed, 3, pool.count]).random(stages)
        lane.begin(pool.count, draws, stage + 1, int(problem.lattice.first_node[stage + 1]) + node)
        lane.trial.state[stage + 1, : len(state)] = state / problem.units[stage + 1]
        lane.forward(stage + 1, stages - 1)
        lane.backward(stage + 1)
        pool.accept([lane.trial.state])
