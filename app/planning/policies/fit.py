"""Whether a policy can be followed on a case, and what becomes of a case that ends sooner."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from app.model.case import Case
from app.model.checks.wording import counted, shown
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.policy import Policy
from app.model.runs import SAME_HOURS, edge_at, instant_at, off_edge
from app.model.system import STORE_KINDS
from app.model.timeline import Timeline

_STORE_ENDINGS = {"final_target": None, "final_value": None}
_ENDINGS: dict[str, dict[str, Any]] = dict.fromkeys((*STORE_KINDS, "reservoir_groups"), _STORE_ENDINGS) | {
    "waterways": {"final_value_per_hm3": 0.0}
}


def misfits(policy: Policy, case: Case) -> list[Fault]:
    """Each has the path `policy`, or one below it, and names the case's field that is at odds with it."""
    found = [f"scenario_set.horizon {each}" for each in _horizon_misfits(policy, case)]
    if found := [*found, *_store_misfits(policy.case, case)]:
        return [Fault(path="policy", message=f"does not fit the case: {each}") for each in found]
    return InvalidInputError(policy.rule.faults(policy.case, case)).under("policy").faults


def end_of(case: Case) -> datetime:
    timeline = Timeline.of(case.scenario_set.horizon)
    return instant_at(timeline, timeline.elapsed_hours[-1])


def ends_sooner(case: Case, policy: Policy) -> bool:
    gap = end_of(policy.case) - end_of(case)
    return policy.cycle_stages is not None or gap.total_seconds() > 3600 * SAME_HOURS


def without_endings(case: Case) -> Case:
    """With no final targets, final values or future costs: the policy goes on, and has its own."""
    kinds = {
        kind: {name: asset.model_copy(update=blank) for name, asset in assets.items()}
        for kind, blank in _ENDINGS.items()
        if (assets := getattr(case.system, kind))
    }
    scenario_set = case.scenario_set.model_copy(update={"future_costs": []})
    return case.model_copy(
        update={"system": case.system.model_copy(update=kinds), "scenario_set": scenario_set}
    )


def with_endings_of(learned: Case, case: Case) -> Case:
    """For a controller that looks ahead to the end of the case that its policy was learned on."""
    kinds = {}
    for kind, fields in _ENDINGS.items():
        ours, theirs = getattr(case.system, kind), getattr(learned.system, kind)
        kinds[kind] = {
            name: asset.model_copy(update={key: getattr(theirs.get(name, asset), key) for key in fields})
            for name, asset in ours.items()
        }
    scenario_set = case.scenario_set.model_copy(update={"future_costs": learned.scenario_set.future_costs})
    return case.model_copy(
        update={"system": case.system.model_copy(update=kinds), "scenario_set": scenario_set}
    )


def _horizon_misfits(policy: Policy, case: Case) -> Iterator[str]:
    own, end = Timeline.of(case.scenario_set.horizon), end_of(case)
    learned = policy.timeline_until(end)
    if (rate := own.discount_rate_per_year) != (learned_rate := learned.discount_rate_per_year):
        yield f"discounts at {shown(rate)} a year, and the policy at {shown(learned_rate)}"
    first, last = edge_at(learned, own.start), edge_at(learned, end)
    if first is None or first == learned.stages:
        yield f"must start with one of the policy's stages, but starts at {off_edge(learned, own.start)}"
    elif last is None:
        yield f"must end with one of the policy's stages, but ends at {off_edge(learned, end)}"
    elif last - first != own.stages:
        yield f"has {counted(own.stages, 'stage')}, and the policy has {last - first:,} in that time"
    else:
        for stage in range(own.stages):
            if not _alike(stage_hours(own, stage), stage_hours(learned, first + stage)):
                yield f"has other steps or blocks in stage {stage} than the policy's stage {first + stage}"
                return


def _alike(ours: list[list[float]], theirs: list[list[float]]) -> bool:
    if list(map(len, ours)) != list(map(len, theirs)):
        return False
    return bool(np.abs(np.concatenate(ours) - np.concatenate(theirs)).max() <= SAME_HOURS)


def stage_hours(timeline: Timeline, stage: int) -> list[list[float]]:
    """Of each block of each of its steps."""
    slots = timeline.first_slot[timeline.first_step[stage] : timeline.first_step[stage + 1] + 1]
    return [timeline.slot_hours[first:end].tolist() for first, end in pairwise(slots)]


def _store_misfits(learned: Case, case: Case) -> Iterator[str]:
    for kind in STORE_KINDS:
        ours, theirs = getattr(case.system, kind), getattr(learned.system, kind)
        for name in (name for name in ours if name not in theirs):
            yield f"{field_path('system', kind, name)} is a store that the policy does not know"
        for name in (name for name in theirs if name not in ours):
            yield f"system.{kind} lacks the policy's {shown(name)}"
