"""When training has gone on long enough."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.options.sddp import SddpOptions
from app.model.result import Termination
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.methods.sddp.simulation import rehearse
from app.planning.methods.sddp.training import Training
from app.planning.policies.paths import DEFAULT_PATHS
from app.planning.uncertainty.estimates import mean_interval, relative_gap
from app.planning.uncertainty.paths import all_paths, sample_paths
from app.planning.uncertainty.risk import reweight
from app.planning.uncertainty.tree import ScenarioTree

# Up to this many solves, running the policy on every scenario is quick, and gives its cost exactly.
_MOST_NODES_TO_ENUMERATE = 20_000
_DEFAULT_EXACT_GAP = 1e-6
_FIRST_CHECK = 4


class Stopping:
    def __init__(self, training: Training, options: SddpOptions) -> None:
        self.training, self.options = training, options
        self.formulation = training.problem.formulation
        self.risk = self.formulation.case.scenario_set.risk
        widths = self.formulation.graph.tree_widths()
        paths = options.simulation_paths or DEFAULT_PATHS
        self.enumerates = not training.loop and (
            widths[-1] <= paths or sum(widths) <= _MOST_NODES_TO_ENUMERATE
        )
        self.paths = widths[-1] if self.enumerates else paths
        self.next_check, self.least_gap, self.last_progress = _FIRST_CHECK, np.inf, 0
        # A check solves every node of its paths, and a simulated solve costs several backward ones.
        solves = sum(widths) if self.enumerates else paths * len(widths)
        self.spacing = 4 * solves // int(training.problem.lattice.first_outcome[-1])
        self.rng = np.random.default_rng([options.seed, 1])

    @property
    def gap(self) -> float | None:
        """A sample cannot estimate a nested risk measure or an endless cost, so those have no gap."""
        if self.enumerates:
            default = DEFAULT_GAP if self.formulation.readout.tangents else _DEFAULT_EXACT_GAP
            return default if self.options.gap is None else self.options.gap
        return None if self.risk or self.training.loop else self.options.gap

    def _scenarios(self) -> tuple[Ints, Floats]:
        """Every scenario, or a fresh sample."""
        if self.enumerates:
            return all_paths(self.formulation.graph)
        paths = sample_paths(self.formulation.graph, self.paths, self.rng)
        return paths, np.ones(len(paths))

    def reason(self) -> Termination | None:
        training, options = self.training, self.options
        if interruption := training.context.interruption():
            return interruption
        if self.gap is not None and training.iterations >= self.next_check and training.bound > -np.inf:
            self.next_check = training.iterations + max(
                _FIRST_CHECK, min(training.iterations // 2, self.spacing)
            )
            if (gap := self._measured_gap()) <= self.gap:
                return "gap"
            if self.enumerates and gap < self.least_gap / 2:
                self.least_gap, self.last_progress = gap, training.iterations
        if options.max_iterations and training.iterations >= options.max_iterations:
            return "iteration_limit"
        return "stalled" if self._stalled() else None

    def _stalled(self) -> bool:
        bounds, window = self.training.bounds, self.options.stall_iterations
        if len(bounds) <= self.last_progress + window or bounds[-1 - window] == -np.inf:
            return False
        tolerance = self.options.stall_tolerance
        if tolerance is None:  # where the gap can be proven, only a bound at a standstill is a reason to stop
            tolerance = 1e-9 if self.enumerates else 1e-3
        return relative_gap(bounds[-1], bounds[-1 - window]) <= tolerance

    def _measured_gap(self) -> float:
        training, formulation = self.training, self.formulation
        paths, weights = self._scenarios()
        costs, (promised, future) = np.empty(len(paths)), np.empty((2, *paths.shape))
        states = np.empty((*paths.shape, training.problem.pool.visits.state.shape[2]))
        for places, walk, met in rehearse(
            training.problem, paths, training.threads, training.context.threads
        ):
            if walk.stuck.any() or training.context.interruption():
                training.weak_spots = list(met[walk.stuck][: self.next_check - training.iterations])
                return np.inf
            costs[places] = formulation.costs(walk.paths, walk.x)
            promised[places], future[places], states[places] = walk.cost, walk.future, met
        if not self.enumerates:
            interval = mean_interval(costs)
            return relative_gap(interval.high, training.bound) if interval else np.inf
        tree = ScenarioTree.of(paths, weights)
        promised += formulation.staircase.fixed_cost.at(np.arange(paths.shape[1]), paths)
        worst = self._most_misjudged(tree, promised, future)[: self.next_check - training.iterations]
        training.weak_spots = list(states[worst])
        return relative_gap(tree.risk_adjusted(costs, self.risk), training.bound)

    def _most_misjudged(self, tree: ScenarioTree, promised: Floats, future: Floats) -> Ints:
        """Paths through the nodes whose cuts fall furthest short of what their children then cost.

        Sampling would be slow to find these, and never would if the simulation breaks a tie differently.
        """
        value, expected = np.empty((2, tree.nodes))
        value[tree.node_of], expected[tree.node_of] = promised, future
        error = np.zeros(tree.nodes + 1)
        for parent, children, chance in tree.families():
            error[parent] = reweight(value[children], chance, self.risk) @ value[children] - expected[parent]
        error = error[:-1] * tree.probability
        nodes = np.argsort(-error, kind="stable")[: np.count_nonzero(error > 1e-6 * error.max())]
        return np.array(list(dict.fromkeys(tree.path_through[nodes].tolist())), dtype=np.int64)
