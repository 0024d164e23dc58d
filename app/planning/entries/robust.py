"""`robust` in the registry."""

from collections.abc import Iterator

from app.model.case import Case
from app.model.checks.wording import listed
from app.model.demand_set import DemandSet
from app.model.faults import Fault
from app.model.options.robust import RobustOptions
from app.model.policy import Policy
from app.planning import refusals
from app.planning.entries import Method


def _faults(case: Case, options: RobustOptions, policy: Policy | None) -> Iterator[Fault]:
    given = case.scenario_set.uncertainty
    if isinstance(given, DemandSet) and given.shape != "scenarios":
        why = f"needs probabilities, which a {given.shape} does not have; give the demand set scenarios"
        if options.attitude in ("expected", "cvar"):
            yield Fault(path="options.attitude", message=f"{options.attitude} {why}")
        if options.penalty_threshold is not None:
            yield Fault(path="options.penalty_threshold", message=why)
        if options.tail_probability is not None:
            yield Fault(path="options.tail_probability", message=why)
    if options.algorithm == "prices":
        if options.recovery is not None:
            message = "is for the algorithms cutting_planes and regularised; prices dispatches its own plans"
            yield Fault(path="options.recovery", message=message)
    elif reasons := list(_beyond_the_report(case)):
        yield Fault(path="options.algorithm", message=f"{options.algorithm} {listed(reasons)}; use prices")
    if options.algorithm != "prices" and options.start_prices is not None:
        yield Fault(path="options.start_prices", message="is for the algorithm prices")
    for reason in refusals.committed_units(case) if options.recovery == "pseudo_schedule" else ():
        message = f"pseudo_schedule blends schedules, so it {reason}; use hybrid or takriti_birge"
        yield Fault(path="options.recovery", message=message)


def _beyond_the_report(case: Case) -> Iterator[str]:
    """Its units meet in one balance alone, and each has a cheapest schedule at any prices."""
    system = case.system
    if len(system.zones) > 1:
        yield "takes only one zone"
    if system.reserves:
        yield "does not take reserves"
    if any(tier.max_mw is None for each in system.markets.values() for tier in (*each.buy, *each.sell)):
        yield "does not take a market tier without max_mw"
    yield from refusals.non_convex_contracts(case)
    yield from refusals.all_or_nothing_contracts(case)


METHOD = Method(
    "robust",
    "Fixes one schedule against a set of demands, and pays for the imbalance. For the day ahead.",
    RobustOptions,
    "app.planning.methods.robust.method",
    uncertainty=("demand_set",),
    faults=_faults,
    controller="app.planning.methods.robust.controller",
)
