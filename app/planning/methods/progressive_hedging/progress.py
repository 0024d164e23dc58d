"""When to iterate, when to look for a bound and a plan, and when to stop."""

from dataclasses import replace
from functools import partial

import numpy as np

from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.model.result import Termination
from app.planning.context import Arrays, RunContext
from app.planning.methods.progressive_hedging.search import Best, Position, Search
from app.planning.record import Record

_BETWEEN_CHECKS = 4  # at least, since a bound and a plan each cost about an iteration
_PATIENCE = 200  # iterations in which the gap must fall by a tenth


def iterate(
    search: Search,
    record: Record[Best],
    resumed: Arrays | None,
    options: ProgressiveHedgingOptions,
    context: RunContext,
) -> Termination | None:
    """None calls for a new search, with the record's finer tangents."""
    if resumed is not None and "x" in resumed:
        best = Best(search.split.whole, resumed["x"], resumed["duals"], float(resumed["cost"]))
        record.offer(best, best.cost)
    record.lower = max(record.lower, search.start(None if resumed is None else Position.unpack(resumed)))
    record.iterations += resumed is None
    first = improved = record.iterations
    least, last = np.inf, options.max_iterations or np.inf
    record.report(context)
    while True:
        # After a checkpoint, the duals that guide a plan come back only with the next iteration.
        has_resumed = resumed is not None and record.best is not None and record.iterations == first
        above_tangents = 0.0 if has_resumed else _plan(search, record)
        record.report(context)
        context.observer.offer_checkpoint(partial(_snapshot, search, record))
        if record.closed or record.iterations >= last:
            return record.closed or "iteration_limit"
        if record.refines(above_tangents, record.upper):
            return None
        if (left := record.upper - record.lower) < 0.9 * least:
            least, improved = left, record.iterations
        if record.iterations > improved + _PATIENCE or not len(search.split.states):
            return "stalled"
        run = max(_BETWEEN_CHECKS, (record.iterations - first) // 5)
        for _ in range(int(min(run, last - record.iterations))):
            search.step()
            record.iterations += 1
            context.report("solving", iteration=record.iterations)
            context.observer.offer_checkpoint(partial(_snapshot, search, record))
        record.lower = max(record.lower, search.bound())


def _plan(search: Search, record: Record[Best]) -> float:
    """Gives how much the plan costs above its tangents. Prices are the latest, even if the plan is not."""
    plan, above_tangents = search.plan()
    record.offer(plan, plan.cost)
    if record.best and record.best.whole is plan.whole:
        record.best = replace(record.best, duals=plan.duals)
    return above_tangents


def _snapshot(search: Search, record: Record[Best]) -> Arrays:
    arrays = search.position.pack() | record.pack()
    if (best := record.best) and best.whole is search.split.whole:
        arrays |= {"x": best.x, "duals": best.duals, "cost": np.array(best.cost)}
    return arrays
