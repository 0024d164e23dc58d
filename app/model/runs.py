"""Where one horizon lies within another, as a case's does within that of the policy it follows."""

from datetime import UTC, datetime, timedelta

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.timeline import Timeline

SAME_HOURS = 1 / 3600
"""Instants a second apart are the same, since steps such as a third of an hour do not add up exactly."""


def hours_into(timeline: Timeline, instant: datetime) -> float:
    return (instant.astimezone(UTC) - timeline.start) / timedelta(hours=1)


def instant_at(timeline: Timeline, hours: float) -> datetime:
    return timeline.start + timedelta(seconds=round(3600 * float(hours), 3))


def stage_edges(timeline: Timeline) -> Floats:
    """The hours from the start to that of each stage, and to the end of the last."""
    return timeline.elapsed_hours[timeline.first_step]


def edge_at(timeline: Timeline, instant: datetime) -> int | None:
    """How many stages are over at an instant, if it is one at which they meet, or either end."""
    misses = np.abs(stage_edges(timeline) - hours_into(timeline, instant))
    return int(misses.argmin()) if misses.min() <= SAME_HOURS else None


def first_stage(policy_case: Case, case: Case) -> int:
    """The policy's stage with which an admitted case starts."""
    stage = edge_at(Timeline.of(policy_case.scenario_set.horizon), case.scenario_set.horizon.start)
    if stage is None:
        raise ValueError("the case does not start with a stage of the policy")
    return stage


def written(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat().replace("+00:00", "Z")


def off_edge(timeline: Timeline, instant: datetime) -> str:
    """Says where an instant lies that should have been one at which a policy's stages meet."""
    edges, hours = stage_edges(timeline), hours_into(timeline, instant)
    if not 0 < hours < edges[-1] - SAME_HOURS:
        first, last = written(timeline.start), written(instant_at(timeline, edges[-1]))
        return f"{written(instant)}, outside the policy, which runs from {first} until {last}"
    stage = int(np.searchsorted(edges, hours)) - 1
    first, last = (written(instant_at(timeline, each)) for each in edges[stage : stage + 2])
    return f"{written(instant)}, inside the policy's stage {stage}, which runs from {first} until {last}"
