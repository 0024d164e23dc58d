"""Runs the bundle method until the prices are settled."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.model.options.stabilized_dual import StabilizedDualOptions
from app.model.result import Termination
from app.planning.context import RunContext
from app.planning.methods.stabilized_dual.dual import Dual

DEFAULT_GAP = 1e-6
_TRAINING_SHARE = 0.5
"""Of a time limit. The rest is the simulation's."""
_REPORT_EVERY = 50


class Summit(NamedTuple):
    prices: Floats
    value: float
    """The penalised dual function at them."""
    iterations: int
    termination: Termination


def climb(dual: Dual, options: StabilizedDualOptions, context: RunContext) -> Summit:
    resumed, gap = context.observer.resumed, DEFAULT_GAP if options.gap is None else options.gap
    bundle = dual.bundle(None if resumed is None else resumed["prices"])
    iterations = 0 if resumed is None else int(resumed["iterations"][0])
    seconds = _TRAINING_SHARE * (options.time_limit_seconds or np.inf)

    def termination() -> Termination | None:
        # The value itself may be near zero, so the gap is a share of what the demand is worth.
        price = dual.size_of(bundle.centre)
        if bundle.unsettled(price) <= gap * price * max(float(np.abs(dual.rows.target).sum()), 1.0):
            return "completed"
        if iterations >= options.max_iterations:
            return "iteration_limit"
        return context.interruption() or ("time_limit" if context.seconds >= seconds else None)

    while not (reason := termination()):
        if iterations % _REPORT_EVERY == 0:
            context.report("solving", iteration=iterations)
        bundle.iterate()
        iterations += 1
        context.observer.offer_checkpoint(
            lambda: {"prices": bundle.centre.copy(), "iterations": np.array([iterations])}  # noqa: B023
        )
    return Summit(bundle.centre, bundle.value + dual.constant, iterations, reason)
