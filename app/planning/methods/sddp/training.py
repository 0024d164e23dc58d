"""Rounds of iterations, and the lower bound that they prove."""

from concurrent.futures import Executor

import numpy as np

from app.model.arrays import Floats
from app.planning.context import RunContext
from app.planning.formulation.infeasibility import explain
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.lattice import ROOT
from app.planning.methods.sddp.policy import Policy
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE
from app.planning.numerics.program import Limits

_MOST_LANES = 16


def lanes_after(iterations: int) -> int:
    """Iterations in a round cannot use each other's cuts, which matters less the more cuts there are.

    The count does not depend on the threads, and so neither do the results.
    """
    return min(_MOST_LANES, 1 << max(1, (iterations // 64).bit_length()))


class Training:
    def __init__(self, policy: Policy, context: RunContext, threads: Executor) -> None:
        self.policy, self.context, self.threads = policy, context, threads
        self.rng = np.random.default_rng([context.options.seed, 0])
        self.lanes: list[Lane] = []
        self.bounds: list[float] = []
        """After each iteration; -inf until the first is proven."""
        self.weak_spots: list[Floats] = []
        """States, stage by stage, at which a simulation found the cuts wanting. They are trained on first."""

    @property
    def iterations(self) -> int:
        return len(self.bounds)

    @property
    def bound(self) -> float:
        return self.bounds[-1] if self.bounds else -np.inf

    def round(self, most: int = _MOST_LANES, interruptible: bool = True) -> None:
        pool, count = self.policy.pool, min(lanes_after(self.iterations), most)
        while len(self.lanes) < count:
            self.lanes.append(Lane(self.policy))
        lanes = self.lanes[:count]
        draws = self.rng.random((count, len(self.policy.stages.rows)))
        states = [self.weak_spots.pop(0) if self.weak_spots else None for _ in lanes]
        pool.reserve(count)

        def stop() -> bool:
            return interruptible and self.context.interruption() is not None

        def iterate(number: int) -> None:
            lanes[number].iterate(pool.count + number, draws[number], states[number], stop)

        list(self.threads.map(iterate, range(count)))
        pool.accept([lane.trial.state for lane in lanes])
        for cut in range(pool.count - count, pool.count):
            self._read_bound(cut)
        if self.bound > -np.inf:
            self.context.report("solving", iteration=self.iterations, lower_bound=self.bound)

    def _read_bound(self, cut: int) -> None:
        """The root has no state, so its cut is the bound itself, or the proof that there is no plan."""
        policy = self.policy
        if (ROOT, cut) in policy.causes:
            limits = Limits(cancelled=self.context.observer.cancelled)
            raise explain(policy.formulation, policy.witnesses(cut), limits)
        bound = policy.formulation.money(FUTURE_PRICE * policy.pool.cuts.known[ROOT, cut, 0])
        self.bounds.append(max(self.bound, bound))

    def statistics(self) -> dict[str, float | int | str]:
        cuts = self.policy.pool.cuts
        return {
            "iterations": self.iterations,
            "cuts": int(np.isfinite(cuts.known[ROOT + 1 :, :, 0]).sum()),
            "selected_cuts": int(cuts.selected_count[ROOT + 1 :].sum()),
            "feasibility_cuts": len(self.policy.causes),
            "compiled_solves": sum(lane.compiled_solves for lane in self.lanes),
            "pivots": sum(lane.pivots for lane in self.lanes),
            "highs_solves": sum(lane.highs_solves for lane in self.lanes),
        }
