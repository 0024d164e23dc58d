"""When training has gone on long enough."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.options import SddpOptions
from app.model.result import Termination
from app.planning.methods.sddp.simulation import simulate
from app.planning.methods.sddp.training import Training
from app.planning.uncertainty.estimates import mean_interval, relative_gap
from app.planning.uncertainty.paths import all_paths, sample_paths
from app.planning.uncertainty.tree import ScenarioTree

# Up to this many solves, running the policy on every scenario is quick, and gives its cost exactly.
_MOST_NODES_TO_ENUMERATE = 20_000
_DEFAULT_EXACT_GAP = 1e-6
_FIRST_CHECK = 4


class Stopping:
    def __init__(self, training: Training, options: SddpOptions) -> None:
        self.training, self.options = training, options
        self.formulation = training.policy.formulation
        self.risk = self.formulation.case.scenario_set.risk
        widths = self.formulation.graph.tree_widths()
        self.enumerates = widths[-1] <= options.simulation_paths or sum(widths) <= _MOST_NODES_TO_ENUMERATE
        self.next_check = _FIRST_CHECK
        self.rng = np.random.default_rng([options.seed, 1])

    @property
    def gap(self) -> float | None:
        """A sample cannot estimate a nested risk measure, so with one there is no statistical gap."""
        if self.enumerates:
            return _DEFAULT_EXACT_GAP if self.options.gap is None else self.options.gap
        return None if self.risk else self.options.gap

    def scenarios(self) -> tuple[Ints, Floats]:
        """Every scenario, or a fresh sample: one that training was stopped on would flatter the policy."""
        if self.enumerates:
            return all_paths(self.formulation.graph)
        paths = sample_paths(self.formulation.graph, self.options.simulation_paths, self.rng)
        return paths, np.ones(len(paths))

    def reason(self) -> Termination | None:
        training, options = self.training, self.options
        if interruption := training.context.interruption():
            return interruption
        if self.gap is not None and training.iterations >= self.next_check and training.bound > -np.inf:
            self.next_check = training.iterations + max(_FIRST_CHECK, training.iterations // 2)
            if self._measured_gap() <= self.gap:
                return "gap"
        if options.max_iterations and training.iterations >= options.max_iterations:
            return "iteration_limit"
        return "stalled" if self._stalled() else None

    def _stalled(self) -> bool:
        bounds, window = self.training.bounds, self.options.stall_iterations
        if len(bounds) <= window or bounds[-1 - window] == -np.inf:
            return False
        # Where the gap can be proven, only a bound that has all but stopped is a reason to give up on it.
        tolerance = self.options.stall_tolerance
        if self.enumerates and "stall_tolerance" not in self.options.model_fields_set:
            tolerance = 1e-3 * _DEFAULT_EXACT_GAP
        return relative_gap(bounds[-1], bounds[-1 - window]) <= tolerance

    def _measured_gap(self) -> float:
        training, formulation = self.training, self.formulation
        paths, weights = self.scenarios()
        costs = np.empty(len(paths))
        for batch in simulate(training.policy, paths, training.threads, training.context.threads):
            if batch.stuck.any() or training.context.interruption():
                return np.inf
            costs[batch.index] = formulation.staircase.path_costs(paths[batch.index], batch.x)
        costs /= formulation.scaling.cost
        if self.enumerates:
            cost = ScenarioTree.of(paths, weights).risk_adjusted(costs, self.risk)
        else:
            interval = mean_interval(costs)
            cost = interval.high if interval else np.inf
        return relative_gap(cost, training.bound)
