"""A case whose last stages repeat for ever."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from app.model.arrays import Ints
from app.model.case import Case
from app.model.checks.wording import counted
from app.model.faults import field_path
from app.model.recipe import PERIODS_A_YEAR, Autoregressive, Recipe
from app.model.scenario_set import Horizon, Steps
from app.model.timeline import HOURS_PER_YEAR, Timeline
from app.model.uncertainty import Independent, Markov


def folded(stage: Any, stages: int, cycle: int | None) -> Any:
    """Which of so many stages a later one repeats. Takes a number or an array."""
    if cycle is None:
        return stage
    return stage - cycle * np.maximum((stage - stages) // cycle + 1, 0)


def cycle_hours(timeline: Timeline, cycle: int) -> float:
    return float(timeline.step_hours[timeline.first_step[-1 - cycle] :].sum())


def repeated_horizon(horizon: Horizon, cycle: int, stages: int) -> Horizon:
    """So many stages in all. The later ones have the hours of those they repeat, whatever the calendar."""
    timeline = Timeline.of(horizon)
    order = folded(np.arange(stages), timeline.stages, cycle)
    blocks = [each.tolist() for each in np.split(timeline.slot_hours, timeline.first_slot[1:-1])]
    runs = [Steps(block_hours=hours) if len(hours) > 1 else Steps(hours=hours[0]) for hours in blocks]
    later = [runs[step] for step in _steps(timeline, order)[timeline.steps :]]
    counts = np.diff(timeline.first_step)[order].tolist()
    return horizon.model_copy(update={"steps": [*horizon.steps, *later], "steps_per_stage": counts})


def repeated_by_calendar(horizon: Horizon, cycle: int, stages: int) -> Horizon:
    """So many stages in all. Calendar steps go on by the calendar, through leap days and clock changes."""
    timeline = Timeline.of(horizon)
    order = folded(np.arange(stages), timeline.stages, cycle)
    run_of_step = np.repeat(np.arange(len(horizon.steps)), [run.count for run in horizon.steps])
    runs = [
        horizon.steps[run].model_copy(update={"count": len(list(steps))})
        for run, steps in groupby(run_of_step[_steps(timeline, order)].tolist())
    ]
    counts = np.diff(timeline.first_step)[order].tolist()
    return horizon.model_copy(update={"steps": runs, "steps_per_stage": counts})


def repeated(case: Case, cycle: int, stages: int) -> Case:
    scenario_set = case.scenario_set
    timeline, uncertainty = Timeline.of(scenario_set.horizon), scenario_set.uncertainty
    order = folded(np.arange(stages), timeline.stages, cycle)
    steps = _steps(timeline, order)
    if isinstance(uncertainty, Independent | Markov):
        uncertainty = uncertainty.model_copy(update={"stages": [uncertainty.stages[each] for each in order]})
    longer = {
        "horizon": repeated_horizon(scenario_set.horizon, cycle, stages),
        "series": {
            name: [values[step] for step in steps] if isinstance(values, list) else values
            for name, values in scenario_set.series.items()
        },
        "uncertainty": uncertainty,
    }
    return case.model_copy(update={"scenario_set": scenario_set.model_copy(update=longer)})


def _steps(timeline: Timeline, stages: Ints) -> list[int]:
    return [step for stage in stages for step in range(*timeline.first_step[stage : stage + 2])]


def cycle_faults(case: Case, cycle: int) -> Iterator[str]:
    """Why so many of the last stages cannot repeat."""
    scenario_set = case.scenario_set
    timeline, uncertainty = Timeline.of(scenario_set.horizon), scenario_set.uncertainty
    if cycle > timeline.stages:
        yield f"is {cycle:,}, but the horizon has {counted(timeline.stages, 'stage')}"
        return
    if not timeline.discount_rate_per_year:
        yield "needs scenario_set.horizon.discount_rate_per_year above 0, or the cost would have no limit"
    for path in _endings(case):
        yield f"gives a horizon with no end, so {path} cannot apply; remove it"
    if isinstance(uncertainty, Markov):
        rows, states = len(uncertainty.stages[-cycle].transition), len(uncertainty.stages[-1].states)
        if rows != states:
            yield (
                f"makes stage {timeline.stages - cycle} follow the last, but its transition has "
                f"{counted(rows, 'row')} and the last stage has {counted(states, 'state')}"
            )
    for number, source in enumerate(uncertainty.sources if isinstance(uncertainty, Recipe) else ()):
        if isinstance(source, Autoregressive) and not _comes_round(source, timeline, cycle):
            yield (
                f"must cover whole years, in months or in weeks that make 365 days, as the model in "
                f"scenario_set.uncertainty.sources[{number}] has seasons"
            )


def _endings(case: Case) -> Iterator[str]:
    system = case.system
    groups = (("reservoir_groups", name, group) for name, group in system.reservoir_groups.items())
    for kind, name, store in (*system.stores(), *groups):
        for field in (field for field in ("final_target", "final_value") if getattr(store, field)):
            yield field_path("system", kind, name, field)
    for name in (name for name, waterway in system.waterways.items() if waterway.final_value_per_hm3):
        yield field_path("system", "waterways", name, "final_value_per_hm3")
    if case.scenario_set.future_costs:
        yield "scenario_set.future_costs"


def _comes_round(source: Autoregressive, timeline: Timeline, cycle: int) -> bool:
    model = source.parameters or source.history
    if model is None or (source.parameters and len(source.parameters.seasons) == 1):
        return True
    years, rest = divmod(timeline.steps - timeline.first_step[-1 - cycle], PERIODS_A_YEAR[model.period])
    in_step = abs(cycle_hours(timeline, cycle) - years * (HOURS_PER_YEAR + 12)) <= years * 13
    return not rest and (model.period == "month" or (model.period == "week" and bool(in_step)))
