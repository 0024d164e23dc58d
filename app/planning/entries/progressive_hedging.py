"""`progressive-hedging` in the registry."""

from collections.abc import Iterator

from app.model.case import Case
from app.model.faults import Fault
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.model.policy import Policy
from app.model.timeline import Timeline
from app.planning import refusals
from app.planning.entries import Method


def _faults(case: Case, options: ProgressiveHedgingOptions, policy: Policy | None) -> Iterator[Fault]:
    if options.penalty_growth is not None and options.penalty != "geometric":
        message = f"is for a geometric penalty, but the penalty is {options.penalty}"
        yield Fault(path="options.penalty_growth", message=message)
    if (steps := options.non_anticipative_steps) is not None:
        ends, path = Timeline.of(case.scenario_set.horizon).first_step, "options.non_anticipative_steps"
        if steps > ends[-1]:
            yield Fault(path=path, message=f"must be at most {ends[-1]}, the number of steps")
        elif steps not in ends:
            nearest = f"{ends[ends < steps][-1]} or {ends[ends > steps][0]}"
            yield Fault(path=path, message=f"must end with a stage, as {nearest} does")


METHOD = Method(
    "progressive-hedging",
    "Solves groups of scenarios apart until they agree. For large trees and fans.",
    ProgressiveHedgingOptions,
    "app.planning.methods.progressive_hedging.method",
    uncertainty=("none", "fan", "tree", "independent", "markov"),
    max_tree_variables=5_000_000,
    refuses=(*refusals.CONTINUOUS_ONLY, refusals.risk_measure),
    faults=_faults,
)
