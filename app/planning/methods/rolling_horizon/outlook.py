"""What each stage of a path sees ahead: the rest of the policy's horizon, as forecast, with margins.

Each look-ahead is one outcome of a graph, and each limit with a margin is one of its series. So the common
formulation writes every asset, and the method needs to know none.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.rules.rolling import Caution, uncertain_series
from app.model.runs import first_stage
from app.model.timeline import Timeline, spread
from app.planning.methods.rolling_horizon.demand import NetDemand
from app.planning.methods.rolling_horizon.errors import Errors
from app.planning.methods.rolling_horizon.forecasts import Forecasts
from app.planning.methods.rolling_horizon.levels import Limit, limits_of
from app.planning.methods.rolling_horizon.tails import Tail
from app.planning.policies.fit import with_endings_of

_OWN = "\x1f"  # begins the names of our series, and may be in no user's


class Outlook:
    def __init__(self, caution: Caution, policy_case: Case, case: Case) -> None:
        whole, self.run = (Timeline.of(each.scenario_set.horizon) for each in (policy_case, case))
        time = self.timeline = _from_stage(whole, first_stage(policy_case, case), self.run)
        recent = case.scenario_set.initial_state.recent_values
        self.forecasts = Forecasts.of(policy_case.scenario_set, time, recent)
        self._given = _given_series(policy_case, whole, case, self.run, time)
        self._varying = sorted({*self.forecasts.laws, *uncertain_series(case)})
        if self.ends_sooner:
            case = with_endings_of(policy_case, case)

        lead = np.arange(time.steps) - time.first_step[1:, np.newaxis]  # 0 for the first step not yet seen
        risk, is_cvar = np.take(caution.risk_level, lead, mode="clip"), caution.constraints == "cvar"
        self._by_step, self._by_slot = Tail(risk, is_cvar), Tail(risk[:, time.step_of_slot], is_cvar)
        self.limits, self._demands = list(limits_of(case.system, self.forecasts, self._typical)), {}
        for name, zone in case.system.zones.items():
            if net := NetDemand.of(case.system, name, self.forecasts, self._typical):
                self._demands[name] = zone.demand_mw, net
        for limit in self.limits:
            case = _naming(case, ("system", *limit.path, "level"), _OWN + limit.field)
        for name in self._demands:
            case = _naming(case, ("system", "zones", name, "demand_mw"), _OWN + name + _OWN)
        self.case = case
        self._usual = self._tables({name: self._typical(name)[np.newaxis] for name in self._varying}, 1)

    @property
    def ends_sooner(self) -> bool:
        """Whether the look-ahead goes on after the case."""
        return self.run.stages < self.timeline.stages

    def usual_graph(self) -> ScenarioGraph:
        """Of the first look-ahead, were all values as expected."""
        return self._graph({name: table[:1] for name, table in self._usual.items()})

    def graph_along(self, graph: ScenarioGraph, paths: Ints) -> ScenarioGraph:
        """Outcome 0 is the usual one, from which a formulation takes its scale. `outcomes` has the rest."""
        slots, stage = np.arange(self.run.slots), self.run.stage_of_step[self.run.step_of_slot]
        seen = {name: np.tile(self._typical(name), (len(paths), 1)) for name in self._varying}
        for name in seen.keys() & graph.series.keys():
            values = graph.series[name]
            seen[name][:, slots] = values[paths[:, stage], slots] if len(values) > 1 else values
        tables = self._tables(seen, len(paths))
        return self._graph({name: np.vstack([self._usual[name][:1], tables[name]]) for name in tables})

    def outcomes(self, path: int) -> Ints:
        """The look-ahead of each stage of a path, by its place among those given."""
        return 1 + path * self.timeline.stages + np.arange(self.run.stages)

    def level(self, graph: ScenarioGraph, limit: Limit, outcomes: Ints) -> Floats:
        """With its margin, by outcome and step."""
        levels: Floats = graph.series[_OWN + limit.field][outcomes][:, self.timeline.first_slot[:-1]]
        return levels

    def has_margin(self, limit: Limit) -> NDArray[np.bool_]:
        """By the stage that looks ahead and by step."""
        own = self._usual[str(limit.level)] if limit.level in self._usual else self._typical(limit.level)
        return np.asarray(self._usual[_OWN + limit.field] != own)[:, self.timeline.first_slot[:-1]]

    def _graph(self, tables: dict[str, Floats]) -> ScenarioGraph:
        certain = {name: values[np.newaxis] for name, values in self._given.items()}
        return ScenarioGraph(self.timeline, [], certain | tables)

    def _typical(self, quantity: float | str) -> Floats:
        if not isinstance(quantity, str):
            return np.full(self.timeline.slots, quantity)
        law = self.forecasts.laws.get(quantity)
        return np.clip(law.mean, *law.limits) if law else self._given[quantity]

    def _tables(self, seen: dict[str, Floats], paths: int) -> dict[str, Floats]:
        """The series that differ between look-aheads, with a row for each stage of each path."""
        laws, time = self.forecasts.laws, self.timeline
        forecast = {name: self.forecasts.along(name, seen[name]) for name in laws}
        errors, is_unseen, tables = Errors(self.forecasts, forecast), self.forecasts.is_unseen, {}
        for name, values in seen.items():
            later = np.clip(forecast[name], *laws[name].limits) if name in laws else self._given[name]
            tables[name] = np.where(is_unseen, later, values[:, np.newaxis])

        def values_of(quantity: float | str) -> Floats:
            return tables[str(quantity)] if quantity in tables else self._typical(quantity)

        inflows = {limit.storage: limit.inflow for limit in self.limits}
        by_store = {storage: errors.of(inflow) for storage, inflow in inflows.items()}
        for limit in self.limits:
            margin = limit.margin(by_store[limit.storage], self._by_step)[..., time.step_of_slot]
            tables[_OWN + limit.field] = values_of(limit.level) + limit.side * margin
        for name, (demand, net) in self._demands.items():
            margin = np.where(is_unseen, net.margin(errors, self._by_slot), 0)
            tables[_OWN + name + _OWN] = values_of(demand) + margin
        shape = paths, time.stages, time.slots
        return {name: np.broadcast_to(each, shape).reshape(-1, time.slots) for name, each in tables.items()}


def _from_stage(whole: Timeline, stage: int, run: Timeline) -> Timeline:
    """The run's own steps, which are the policy's to within a second, and then the rest of the policy's."""
    first = whole.first_step[stage]
    slot = whole.first_slot[first]
    return replace(
        run,
        step_hours=np.append(run.step_hours, whole.step_hours[first + run.steps :]),
        slot_hours=np.append(run.slot_hours, whole.slot_hours[slot + run.slots :]),
        first_slot=whole.first_slot[first:] - slot,
        first_step=whole.first_step[stage:] - first,
    )


def _given_series(
    policy_case: Case, whole: Timeline, case: Case, run: Timeline, time: Timeline
) -> dict[str, Floats]:
    """By slot: the case's own values while it lasts, and then the policy's."""
    series = {
        name: spread(values, np.diff(whole.first_slot))[-time.slots :]
        for name, values in policy_case.scenario_set.series.items()
    }
    for name, values in case.scenario_set.series.items():
        later = series.get(name, np.zeros(time.slots))[run.slots :]
        series[name] = np.append(spread(values, np.diff(run.first_slot)), later)
    return series


def _naming(node: Any, path: tuple[str | int, ...], series: str) -> Any:
    """A copy of an input in which the field at the end of the path names the series."""
    if not path:
        return series
    key, rest = path[0], path[1:]
    if isinstance(node, dict | list):
        copy: Any = node.copy()
        copy[key] = _naming(copy[key], rest, series)
        return copy
    return node.model_copy(update={key: _naming(getattr(node, str(key)), rest, series)})
