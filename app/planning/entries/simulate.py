"""`simulate` in the registry."""

from collections.abc import Iterator

from app.model.case import Case
from app.model.faults import Fault
from app.model.options.simulate import SimulateOptions
from app.model.policy import Policy
from app.planning.entries import Method
from app.planning.policies.days import faults_of_days
from app.planning.policies.fit import misfits


def _faults(case: Case, options: SimulateOptions, policy: Policy | None) -> Iterator[Fault]:
    from app.planning.registry import METHODS  # which imports this entry

    if policy is not None:
        for reason in (reason for check in METHODS[policy.method].refuses for reason in check(case)):
            yield Fault(path="policy", message=f"was learned by {policy.method}, which {reason}")
        yield from faults_of_days(case, policy)
        yield from misfits(policy, case)


METHOD = Method(
    "simulate",
    "Runs a stored policy on the case's scenarios, deciding without seeing the future.",
    SimulateOptions,
    "app.planning.methods.simulate.method",
    uncertainty=("none", "fan", "tree", "memory_loss", "independent", "markov", "recipe", "demand_set"),
    faults=_faults,
    takes_policy="always",
    plans=False,
)
