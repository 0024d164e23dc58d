"""When to iterate, when to look for a bound and a plan, and when to stop."""

from dataclasses import replace
from functools import partial

import numpy as np

from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.model.result import Termination
from app.planning.context import Arrays, RunContext
from app.planning.formulation.curves import FINEST_ACCURACY
from app.planning.methods.progressive_hedging.record import Best, Record
from app.planning.methods.progressive_hedging.search import Position, Search

_BETWEEN_CHECKS = 4  # at least, since a bound and a plan each cost about an iteration
_PATIENCE = 200  # iterations in which the gap must fall by a tenth


def iterate(
    search: Search,
    record: Record,
    resumed: Arrays | None,
    options: ProgressiveHedgingOptions,
    context: RunContext,
) -> Termination | None:
    """None calls for finer tangents. They go by the cost at full output, which may dwarf the plan's."""
    if resumed is not None and "x" in resumed:
        record.best = Best(search.split.whole, resumed["x"], resumed["duals"], float(resumed["cost"]))
    record.lower = max(record.lower, search.start(None if resumed is None else Position.unpack(resumed)))
    record.iteration += resumed is None
    first = improved = record.iteration
    least, last = np.inf, options.max_iterations or np.inf
    _report(record, context)
    while True:
        # After a checkpoint, the duals that guide a plan come back only with the next iteration.
        has_resumed = resumed is not None and record.best is not None and record.iteration == first
        above_tangents = 0.0 if has_resumed else _plan(search, record)
        _report(record, context)
        context.observer.offer_checkpoint(partial(_snapshot, search, record))
        if record.closed or record.iteration >= last:
            return record.closed or "iteration_limit"
        left = record.upper - record.lower
        if above_tangents > left / 2 and record.accuracy > FINEST_ACCURACY:
            return None
        if left < 0.9 * least:
            least, improved = left, record.iteration
        if record.iteration > improved + _PATIENCE or not len(search.split.states):
            return "stalled"
        run = max(_BETWEEN_CHECKS, (record.iteration - first) // 5)
        for _ in range(int(min(run, last - record.iteration))):
            search.step()
            record.iteration += 1
            context.report("solving", iteration=record.iteration)
            context.observer.offer_checkpoint(partial(_snapshot, search, record))
        record.lower = max(record.lower, search.bound())


def _plan(search: Search, record: Record) -> float:
    """Gives how much the plan costs above its tangents. Prices are the latest, even if the plan is not."""
    plan, above_tangents = search.plan()
    if record.best is None or plan.cost < record.best.cost:
        record.best = plan
    elif record.best.whole is plan.whole:
        record.best = replace(record.best, duals=plan.duals)
    return above_tangents


def _report(record: Record, context: RunContext) -> None:
    lower = min(record.lower, record.upper) if record.lower > -np.inf else None
    objective = record.best.cost if record.best else None
    context.report("solving", iteration=record.iteration, lower_bound=lower, objective=objective)


def _snapshot(search: Search, record: Record) -> Arrays:
    arrays = search.position.pack() | {"record": np.array([record.accuracy, record.iteration, record.lower])}
    if (best := record.best) and best.whole is search.split.whole:
        arrays |= {"x": best.x, "duals": best.duals, "cost": np.array(best.cost)}
    return arrays
