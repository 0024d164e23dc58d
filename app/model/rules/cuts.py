"""The cuts that `sddp` learned: lines under the cost of all that follows each stage."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.model.arrays import Floats
from app.model.base import Count, Fraction, Input, Name, Tally
from app.model.case import Case
from app.model.checks.wording import counted, shown
from app.model.cycle import (
    cycle_faults,
    cycle_hours,
    folded,
    repeated,
    repeated_by_calendar,
    repeated_horizon,
)
from app.model.faults import Fault, field_path
from app.model.future import FutureCost, FutureCut
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.model.runs import SAME_HOURS, edge_at, hours_into
from app.model.scenario_set import Horizon
from app.model.system import STORE_KINDS
from app.model.timeline import Timeline
from app.model.uncertainty import Markov

Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
# A shorter job takes only costs, so there a limit is priced at this many times the dearest water.
_LIMIT_PRICE = 10.0
_MOST_REPEATED, _LAST_INSTANT = 100_000, datetime(9000, 1, 1, tzinfo=UTC)
_LONGEST_CYCLE = 31 / 28  # against the first, if it is made of calendar steps


class StateVariable(Input):
    """A storage, the mean flow that entered a waterway in a step, or a series' value in a step."""

    kind: Literal["reservoirs", "energy_reservoirs", "storage_units", "peak_contracts", "waterways", "series"]
    name: Name
    steps_back: Tally = 0
    """Zero is the stage's last step."""
    typical: Finite
    """Its mean in training."""


class NodeCuts(Input):
    """Each row is a constant, and then a slope for each variable of the state."""

    probability: Fraction
    cuts: list[list[Finite]]
    """The cost to come is at least each of these, in the money of the policy's start."""
    limits: list[list[Finite]] = Field(default_factory=list)
    """Unless each of these is at most zero, some outcome will break a hard rule."""


class StageCuts(Input):
    state: list[StateVariable]
    nodes: list[NodeCuts] = Field(min_length=1)
    """One for each Markov state that can be reached, in order; otherwise one."""
    seal: Name
    """A digest of the cuts and of the future that they bound. Training goes on only from those that match."""

    @model_validator(mode="after")
    def _rows_fit(self) -> Self:
        if any(len(row) != 1 + len(self.state) for node in self.nodes for row in (*node.cuts, *node.limits)):
            raise ValueError(f"each cut and limit must have {1 + len(self.state)} numbers, given its `state`")
        if len({(each.kind, each.name, each.steps_back) for each in self.state}) < len(self.state):
            raise ValueError("`state` must not name a variable twice")
        return self

    def table(self, rows: list[list[float]]) -> Floats:
        return np.array(rows, dtype=float).reshape(-1, 1 + len(self.state))


class Cuts(Input):
    kind: Literal["cuts"]
    iterations: Tally
    stages: list[StageCuts]
    """For the end of each stage but the last. Those of a periodic policy go on past its case's horizon."""
    cycle_stages: Count | None = None
    """How many of the case's last stages repeat for ever."""
    loop_stages: Count | None = None
    """How many of the last of `stages` then repeat: one cycle or several."""

    def horizon_until(self, policy_case: Case, instant: datetime) -> Horizon:
        """The policy's dates, with as many more cycles as it takes to reach the instant."""
        horizon = longer = policy_case.scenario_set.horizon
        first = timeline = Timeline.of(horizon)
        hours = hours_into(first, min(instant, _LAST_INSTANT)) - SAME_HOURS
        while (cycle := self.cycle_stages) and (lacking := hours - timeline.elapsed_hours[-1]) > 0:
            if (room := first.stages + max(cycle, _MOST_REPEATED) - timeline.stages) <= 0:
                break
            more = cycle * math.ceil(lacking / (_LONGEST_CYCLE * cycle_hours(first, cycle)))
            longer = repeated_by_calendar(horizon, cycle, timeline.stages + min(more, room))
            timeline = Timeline.of(longer)
        return longer

    def timeline(self, policy_case: Case, stages: int = 0) -> Timeline:
        """With the hours that it was trained on. It covers `self.stages`, and if periodic so many too."""
        horizon, cycle = policy_case.scenario_set.horizon, self.cycle_stages
        return Timeline.of(
            repeated_horizon(horizon, cycle, max(stages, len(self.stages))) if cycle else horizon
        )

    def place(self, stage: int) -> int:
        """Which of `stages` holds at the end of a stage."""
        return int(folded(stage, len(self.stages), self.loop_stages))

    def first_stage(self, policy_case: Case, case: Case) -> int:
        """The stage with which an admitted case starts."""
        start = case.scenario_set.horizon.start
        return edge_at(Timeline.of(self.horizon_until(policy_case, start)), start) or 0

    def future_costs(
        self, policy_case: Case, steps_done: int, recent_values: Mapping[str, Sequence[float]]
    ) -> list[FutureCost]:
        """The cost of the time after the stage that has the last of so many steps.

        Markov states count by their probabilities. Water in transit, and recent values that are not given,
        are taken to be typical.
        """
        timeline = self.timeline(policy_case, steps_done)
        place = self.place(int(np.searchsorted(timeline.first_step[1:], steps_done)))
        if place >= len(self.stages):
            return []
        stage, discount = self.stages[place], timeline.discount[timeline.first_step[place + 1]]
        stored = np.array([each.kind in STORE_KINDS for each in stage.state], dtype=bool)
        stores = [each for each in stage.state if each.kind in STORE_KINDS]
        others = [_value(each, recent_values) for each in stage.state if each.kind not in STORE_KINDS]

        def on_stores(rows: list[list[float]]) -> Floats:
            constants, slopes = np.hsplit(stage.table(rows), [1])
            return np.column_stack(
                [constants[:, 0] + (slopes[:, ~stored] * others).sum(1), slopes[:, stored]]
            )

        costs = []
        for node in stage.nodes:
            cuts, limits = on_stores(node.cuts) / discount, on_stores(node.limits)
            for table in (table for table in (cuts, _priced(limits, cuts)) if len(table)):
                costs.append(FutureCost(cuts=[_cut(stores, row) for row in node.probability * table]))
        return costs

    def faults(self, policy_case: Case, case: Case) -> Iterator[Fault]:
        """Why these cuts, said to be learned on `policy_case`, cannot run `case`, a run of its stages."""
        if found := list(self._shape_faults(policy_case)):
            yield from found
            return
        first, timeline = self.first_stage(policy_case, case), Timeline.of(case.scenario_set.horizon)
        lacks: dict[str, str] = {}
        for stage in range(timeline.stages):
            if (place := self.place(first + stage)) < len(self.stages):
                for variable in self.stages[place].state:
                    done = int(timeline.first_step[stage + 1]) if first else math.inf
                    if lack := _lack(variable, case, done):
                        lacks.setdefault(lack, field_path("rule", "stages", place, "state"))
        yield from (Fault(path=path, message=message) for message, path in lacks.items())

    def _shape_faults(self, policy_case: Case) -> Iterator[Fault]:
        count, cycle, loop = len(self.stages), self.cycle_stages, self.loop_stages
        stages = Timeline.of(policy_case.scenario_set.horizon).stages
        if messages := list(cycle_faults(policy_case, cycle) if cycle else ()):
            yield from (Fault(path="rule.cycle_stages", message=message) for message in messages)
        elif (cycle is None) != (loop is None) or (
            cycle and loop and (loop % cycle or count - loop < stages)
        ):
            yield Fault(path="rule.loop_stages", message="must be whole cycles that follow the case's stages")
        elif cycle is None and count != stages - 1:
            yield Fault(path="rule.stages", message=f"must have {stages - 1:,} entries, but has {count:,}")
        else:
            scenario_set = (repeated(policy_case, cycle, count) if cycle else policy_case).scenario_set
            graph = ScenarioGraph.of(scenario_set) if isinstance(scenario_set.uncertainty, Markov) else None
            for number, stage in enumerate(self.stages):
                if len(stage.nodes) != (nodes := graph.stages[number].nodes if graph else 1):
                    message = f"must have {counted(nodes, 'entry', 'entries')}, one for each Markov state"
                    yield Fault(path=field_path("rule", "stages", number, "nodes"), message=message)


def _lack(variable: StateVariable, case: Case, steps_done: float) -> str | None:
    scenario_set, name = case.scenario_set, variable.name
    if variable.kind != "series":
        asset = getattr(case.system, variable.kind).get(name)
        if asset is None or (variable.kind == "waterways" and not asset.travel_hours):
            with_delay = " with a travel time" if variable.kind == "waterways" else ""
            return f"names {shown(name)}, which is not among the case's system.{variable.kind}{with_delay}"
        return "looks back at a storage" if variable.steps_back and variable.kind in STORE_KINDS else None
    if not _has_series(case, name):
        return f"names the series {shown(name)}, which the case lacks"
    if variable.steps_back + 1 - steps_done > len(scenario_set.initial_state.recent_values.get(name, ())):
        return f"looks further back at {shown(name)} than the case's initial_state.recent_values go"
    return None


def _has_series(case: Case, name: str) -> bool:
    """A checked case has every series that its inflows name."""
    system, uncertainty = case.system, case.scenario_set.uncertainty
    inflows = [each.inflow_m3s for each in system.reservoirs.values()]
    inflows += [each.inflow_m3s for each in system.junctions.values()]
    inflows += [each.inflow_mw for each in system.energy_reservoirs.values()]
    drawn = uncertainty.sources if isinstance(uncertainty, Recipe) else []
    return name in inflows or name in case.scenario_set.series or any(name in each.names for each in drawn)


def _value(variable: StateVariable, recent_values: Mapping[str, Sequence[float]]) -> float:
    given = recent_values.get(variable.name, ()) if variable.kind == "series" else ()
    return given[-1 - variable.steps_back] if len(given) > variable.steps_back else variable.typical


def _priced(limits: Floats, cuts: Floats) -> Floats:
    """A cost that is zero within the limits, and steep beyond them."""
    limits = limits[limits[:, 1:].any(axis=1)]
    if not len(limits):
        return limits
    dearest = np.abs(cuts[:, 1:]).max(axis=0, initial=1.0)
    price = _LIMIT_PRICE / (np.abs(limits[:, 1:]) / dearest).max(axis=1, keepdims=True)
    return np.vstack([price * limits, np.zeros(limits.shape[1])])


def _cut(stores: list[StateVariable], row: Floats) -> FutureCut:
    values: dict[str, dict[str, float]] = {}
    for store, slope in zip(stores, row[1:].tolist(), strict=True):
        values.setdefault(store.kind, {})[store.name] = 0.0 - slope
    return FutureCut.model_validate({"constant": float(row[0]), **values})
