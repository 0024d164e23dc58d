"""Hands a longer plan's water values to a shorter one."""

from collections.abc import Callable, Iterator

import numpy as np

from app.model.case import Case
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.future import FutureCost, FutureCut
from app.model.policy import Policy
from app.model.runs import SAME_HOURS, edge_at, hours_into, off_edge, stage_edges, written
from app.model.system import STORE_KINDS
from app.planning.policies.fit import end_of


def with_final_values(case: Case, policy: Policy) -> Case:
    """The case with the policy's future costs at the date on which its horizon ends.

    Between two ends of stages, it takes those of both, weighted by how near they are. Where only one of the
    two has any, as in the policy's first and last stages, it takes that one's.

    Raises `InvalidInputError`. Its faults have no path, for the caller to put under the field that named the
    policy, and name the fields of the case in their messages.
    """
    costs = _future_costs(case, policy)
    if faults := [Fault(path="", message=message) for message in _conflicts(case, costs)]:
        raise InvalidInputError(faults)
    return case.model_copy(
        update={"scenario_set": case.scenario_set.model_copy(update={"future_costs": costs})}
    )


def _future_costs(case: Case, policy: Policy) -> list[FutureCost]:
    after: Callable[..., list[FutureCost]] | None = getattr(policy.rule, "future_costs", None)
    if after is None:
        raise _refusal(
            f"a policy of {policy.method} puts no value on water; use one of sddp or stabilized-dual"
        )
    end = end_of(case)
    timeline = policy.timeline_until(end)
    edges, hours = stage_edges(timeline), hours_into(timeline, end)
    if not SAME_HOURS < hours <= edges[-1] + SAME_HOURS:
        raise _refusal(f"the case ends at {off_edge(timeline, end)}")
    if (edge := edge_at(timeline, end)) is not None:
        shares = {edge: 1.0}
    else:
        edge = int(np.searchsorted(edges, hours))
        gone = float((hours - edges[edge - 1]) / (edges[edge] - edges[edge - 1]))
        shares = {edge - 1: 1 - gone, edge: gone}
    found = {edge: after(policy.case, int(timeline.first_step[edge]), {}) for edge in shares if edge > 0}
    total = sum(shares[edge] for edge, costs in found.items() if costs)
    if not total:
        raise _refusal(f"the policy learned nothing of the time after {written(end)}, when the case ends")
    return [_scaled(cost, shares[edge] / total) for edge, costs in found.items() for cost in costs]


def _scaled(cost: FutureCost, share: float) -> FutureCost:
    def scaled(cut: FutureCut) -> FutureCut:
        values = {kind: getattr(cut, kind) for kind in STORE_KINDS if getattr(cut, kind)}
        kinds = {kind: {name: share * value for name, value in each.items()} for kind, each in values.items()}
        return FutureCut(constant=share * cut.constant, **kinds)

    return FutureCost(cuts=list(map(scaled, cost.cuts)))


def _conflicts(case: Case, costs: list[FutureCost]) -> Iterator[str]:
    system, valued = case.system, list(dict.fromkeys(store for cost in costs for store in cost.stores()))
    twice = "would count the final storage a second time; remove it"
    if case.scenario_set.future_costs:
        yield f"scenario_set.future_costs {twice}"
    for kind, name in valued:
        if (store := getattr(system, kind).get(name)) is None:
            yield f"the policy values {shown(name)}, which is not among the case's system.{kind}"
        elif store.final_value is not None:
            yield f"{field_path('system', kind, name, 'final_value')} {twice}"
    for name, group in system.reservoir_groups.items():
        members = {("reservoirs", each) for each in group.mwh_per_hm3}
        members |= {("energy_reservoirs", each) for each in group.energy_reservoirs}
        if group.final_value is not None and members.intersection(valued):
            yield f"{field_path('system', 'reservoir_groups', name, 'final_value')} {twice}"


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path="", message=message)])
