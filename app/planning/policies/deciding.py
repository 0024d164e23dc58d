"""Turns a question to a policy into the case of one stage whose simulation answers it."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from app.model.base import SeriesValues
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.report import Report, Spot
from app.model.checks.salvage import read
from app.model.checks.schema import Shape
from app.model.checks.shape_messages import date_message
from app.model.decision import DecisionRequest
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.recipe import Recipe
from app.model.runs import edge_at, instant_at, off_edge, stage_edges, written
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.policies.fit import stage_hours, without_endings

_REQUEST = Shape(DecisionRequest)
_ASKED_AS = {"scenario_set.initial_state": "state", "scenario_set.series": "observed"}


def parse_decision(document: object) -> DecisionRequest:
    """Raises `InvalidInputError` with every fault that does not depend on the policy."""
    at = Spot(Report())
    request: DecisionRequest = read(at, _REQUEST, document)
    time = document.get("time") if isinstance(document, Mapping) else None
    if time is not None and ":" not in str(time) and not (at / "time").faulty:
        (at / "time").fault(date_message(time))  # which the model would take for seconds since 1970
    if at.report.count:
        raise InvalidInputError(at.report.faults())
    return request


def decision_case(policy: Policy, request: DecisionRequest) -> Case:
    """Run by `simulate` with the policy, its `schedule` says what to do. Raises `InvalidInputError`."""
    timeline = policy.timeline_until(request.time + timedelta(minutes=1))  # so that a stage starts there
    stage = edge_at(timeline, request.time)
    if stage is None or stage == timeline.stages:
        message = (
            f"must be the start of one of the policy's stages, but is {off_edge(timeline, request.time)}"
        )
        raise InvalidInputError([Fault(path="time", message=message)])
    series = _series_in(policy, stage)
    if faults := list(_observation_faults(series, request)):
        raise InvalidInputError(faults)
    is_last = stage == timeline.stages - 1 and policy.cycle_stages is None
    document = (policy.case if is_last else without_endings(policy.case)).model_dump(
        mode="json",
        exclude_unset=True,
        include={"format_version": True, "system": True, "scenario_set": {"future_costs"}},
    )
    document["scenario_set"] |= {
        "horizon": _horizon(policy, timeline, stage),
        "initial_state": request.state.model_dump(mode="json", exclude_unset=True),
        "series": series | request.observed,
    }
    try:
        return parse_case(document)
    except InvalidInputError as error:
        raise InvalidInputError(map(_as_asked, error.faults)) from None


def _horizon(policy: Policy, timeline: Timeline, stage: int) -> dict[str, Any]:
    steps = stage_hours(timeline, stage)
    return {
        "start": written(instant_at(timeline, stage_edges(timeline)[stage])),
        "time_zone": policy.case.scenario_set.horizon.time_zone,
        "steps": [{"block_hours": hours} if len(hours) > 1 else {"hours": hours[0]} for hours in steps],
        "steps_per_stage": [len(steps)],
        "discount_rate_per_year": timeline.discount_rate_per_year,
    }


def _series_in(policy: Policy, stage: int) -> dict[str, SeriesValues | None]:
    """Each series over a stage of the policy; None for one that is uncertain in it."""
    scenario_set = policy.case.scenario_set
    timeline = Timeline.of(scenario_set.horizon)
    if stage >= timeline.stages and (cycle := policy.cycle_stages):
        stage = timeline.stages - cycle + (stage - timeline.stages) % cycle
    first, end = timeline.first_step[stage : stage + 2].tolist()
    series: dict[str, SeriesValues | None] = {
        name: values[first:end] if isinstance(values, list) else values
        for name, values in scenario_set.series.items()
    }
    if not isinstance(recipe := scenario_set.uncertainty, Recipe):
        return series | _outcome_series(scenario_set, first, end)
    drawn = [name for source in recipe.sources for name in source.names]
    return series | dict.fromkeys(name for name in drawn if end > recipe.known_steps or name not in series)


def _outcome_series(scenario_set: ScenarioSet, first: int, end: int) -> dict[str, SeriesValues | None]:
    graph = ScenarioGraph.of(scenario_set)
    slots = graph.timeline.first_slot[first : end + 1]
    series: dict[str, SeriesValues | None] = {}
    for name, table in graph.series.items():
        values = table[:, slots[0] : slots[-1]]
        steps = [blocks.tolist() for blocks in np.split(values[0], slots[1:-1] - slots[0])]
        by_step = [blocks if len(set(blocks)) > 1 else blocks[0] for blocks in steps]
        series[name] = by_step if (values == values[0]).all() else None
    return series


def _observation_faults(series: dict[str, SeriesValues | None], request: DecisionRequest) -> Iterator[Fault]:
    for name in (name for name in request.observed if name not in series):
        yield Fault(path=field_path("observed", name), message="is no series of the policy's case")
    for name, values in series.items():
        if values is None and name not in request.observed:
            yield Fault(
                path=field_path("observed", name), message="is missing, and is uncertain in this stage"
            )


def _as_asked(fault: Fault) -> Fault:
    for built, asked in _ASKED_AS.items():
        if fault.path.startswith(built):
            return Fault(path=asked + fault.path.removeprefix(built), message=fault.message)
    return Fault(path="", message=f"with this state and these observations, {fault}")
