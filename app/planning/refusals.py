"""The features of a case that a method may be unable to honour. Each reason follows the method's name."""

from collections.abc import Callable, Iterator

from app.model.case import Case
from app.model.checks.rules import kinks
from app.model.checks.wording import listed, shown

Refusal = Callable[[Case], Iterator[str]]

MOST_NAMES = 3


def committed_units(case: Case) -> Iterator[str]:
    if names := [name for name, _, _ in case.system.committed_units()]:
        yield f"does not take committed units ({_some(names)})"


def non_convex_contracts(case: Case) -> Iterator[str]:
    names = [
        name
        for name, contract in case.system.delivery_contracts.items()
        if kinks(
            [point.output_mw for point in contract.cost_curve],
            [point.cost_per_hour for point in contract.cost_curve],
        )
    ]
    if names:
        yield f"does not take delivery contracts whose cost is not convex ({_some(names)})"


def all_or_nothing_contracts(case: Case) -> Iterator[str]:
    if names := [name for name, contract in case.system.peak_contracts.items() if contract.all_or_nothing]:
        yield f"does not take all-or-nothing peak contracts ({_some(names)})"


# All that needs whole-number decisions.
CONTINUOUS_ONLY: tuple[Refusal, ...] = (committed_units, non_convex_contracts, all_or_nothing_contracts)


def risk_measure(case: Case) -> Iterator[str]:
    if case.scenario_set.risk is not None:
        yield "does not take a risk measure (scenario_set.risk)"


def _some(names: list[str]) -> str:
    more = [f"{len(names) - MOST_NAMES:,} more"] if len(names) > MOST_NAMES else []
    return listed([*map(shown, names[:MOST_NAMES]), *more])
