"""Rounds of iterations, and the lower bound that they prove."""

from concurrent.futures import Executor

import numpy as np

from app.model.arrays import Floats
from app.planning.context import Arrays, RunContext
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.lattice import ROOT
from app.planning.methods.sddp.loop import Loop
from app.planning.methods.sddp.problem import Problem
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE
from app.planning.methods.sddp.witnesses import no_plan
from app.planning.numerics.program import Limits

_MOST_LANES = 16


def lanes_after(iterations: int) -> int:
    """Iterations in a round cannot use each other's cuts, which matters less the more cuts there are.

    The count does not depend on the threads, and so neither do the results.
    """
    return min(_MOST_LANES, 1 << max(1, (iterations // 64).bit_length()))


class Training:
    def __init__(self, problem: Problem, context: RunContext, threads: Executor, earlier: int = 0) -> None:
        """`earlier` iterations made the saved cuts, and their paths are not drawn again."""
        self.problem, self.context, self.threads, self.earlier = problem, context, threads, earlier
        loop, cycle = problem.outlook.loop, problem.outlook.cycle
        self.loop = Loop(problem, loop, cycle) if loop and cycle else None
        self.lanes: list[Lane] = []
        self.bounds: list[float] = []
        """After each iteration; -inf until the first is proven."""
        self.weak_spots: list[Floats] = []
        """States, stage by stage, at which a simulation found the cuts wanting. They are trained on first."""
        self._ended: dict[int, Floats] = {}
        self._interruptible = True

    @property
    def iterations(self) -> int:
        return len(self.bounds)

    @property
    def bound(self) -> float:
        return self.bounds[-1] if self.bounds else -np.inf

    def snapshot(self) -> Arrays:
        return self.problem.pool.snapshot() | {"bounds": np.array(self.bounds)}

    def resume(self, snapshot: Arrays) -> None:
        self.problem.pool.restore(snapshot)
        self.bounds = snapshot["bounds"].tolist()
        self._report()

    def round(self, most: int = _MOST_LANES, interruptible: bool = True) -> None:
        pool, count, loop = self.problem.pool, min(lanes_after(self.iterations), most), self.loop
        while len(self.lanes) < count:
            self.lanes.append(Lane(self.problem, self._should_stop))
        lanes, stages, self._interruptible = self.lanes[:count], len(self.problem.stages.rows), interruptible
        rng = np.random.default_rng([self.context.options.seed, 2, self.earlier + self.iterations])
        draws = rng.random((count, stages + 1))
        states = [self.weak_spots.pop(0) if self.weak_spots else None for _ in lanes]
        pool.reserve(count * (loop.cycles if loop else 1))

        def iterate(number: int) -> None:
            lane, given = lanes[number], states[number]
            lane.begin(pool.count + number, draws[number])
            if given is not None:
                lane.trial.state[1:] = given[1:]
            elif loop:
                self._ended[number] = loop.forward(lane, self._ended.get(number), draws[number, -1])
            else:
                lane.forward(0, stages - 1)
            lane.backward()

        list(self.threads.map(iterate, range(count)))
        for cut in range(pool.count, pool.count + count):
            self._read_bound(cut)
        visited = [lane.trial.state for lane in lanes]
        pool.accept(loop.share(visited) if loop else visited)
        self._report()
        self.context.observer.offer_checkpoint(self.snapshot)

    def _should_stop(self) -> bool:
        return self._interruptible and self.context.interruption() is not None

    def _report(self) -> None:
        if self.bound > -np.inf:
            self.context.report("solving", iteration=self.iterations, lower_bound=self.bound)

    def _read_bound(self, cut: int) -> None:
        """The root's state is given, so its cut is the bound itself, or the proof that there is no plan."""
        problem = self.problem
        if (ROOT, cut) in problem.causes:
            raise no_plan(problem, cut, Limits(cancelled=self.context.observer.cancelled))
        row = problem.pool.cuts.known[ROOT, cut]
        height = row[0] + (row[2 : 2 + len(problem.start)] * problem.start).sum()
        self.bounds.append(max(self.bound, problem.formulation.money(FUTURE_PRICE * height)))

    @property
    def feasibility_cuts(self) -> int:
        known = self.problem.pool.cuts.known
        return int((np.isfinite(known[:, :, 0]) & (known[:, :, 1] == 0)).sum())

    def statistics(self) -> dict[str, float | int | str]:
        cuts = self.problem.pool.cuts
        return {
            "iterations": self.iterations,
            "cuts": int(np.isfinite(cuts.known[ROOT + 1 :, :, 0]).sum()),
            "selected_cuts": int(cuts.selected_count[ROOT + 1 :].sum()),
            "feasibility_cuts": self.feasibility_cuts,
            "compiled_solves": sum(lane.compiled_solves for lane in self.lanes),
            "pivots": sum(lane.pivots for lane in self.lanes),
            "highs_solves": sum(lane.highs_solves for lane in self.lanes),
        }
