"""The future as training sees it: stages with a few outcomes each, of which the last may repeat."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.cycle import cycle_hours, repeated
from app.model.graph import ScenarioGraph
from app.model.options.sddp import SddpOptions
from app.model.recipe import Recipe
from app.model.result import PlanningError
from app.model.timeline import HOURS_PER_YEAR, Timeline
from app.planning.methods.sddp.noise import Noise
from app.planning.uncertainty.process import Process

# A round of iterations goes once round the loop, so a short cycle is written out several times in it.
_LOOP_STAGES = 6
_MOST_CYCLES_TO_SETTLE = 20
# A periodic policy is simulated until money is worth this share of today's, or for so many stages.
_NEGLIGIBLE, _MOST_SIMULATED_STAGES = 1e-4, 1500


@dataclass(frozen=True)
class Outlook:
    case: Case
    graph: ScenarioGraph
    noise: Noise | None
    cycle: int | None = None
    loop: range | None = None
    """The stages that follow themselves for ever. Those after it are there only to be handed a state."""

    @classmethod
    def of(cls, case: Case, options: SddpOptions) -> "Outlook":
        if (cycle := options.cycle_stages) is None:
            return cls._finite(case, options)
        timeline = Timeline.of(case.scenario_set.horizon)
        travel = max((each.travel_hours for each in case.system.waterways.values()), default=0.0)
        in_transit = math.ceil(travel / cycle_hours(timeline, cycle))
        length, tail = cycle * math.ceil(_LOOP_STAGES / cycle), max(cycle * in_transit, 1) + _order(case)
        for cycles in range(max(in_transit - 1, 0), in_transit + _MOST_CYCLES_TO_SETTLE):
            loop = range(first := timeline.stages + cycle * cycles, first + length)
            outlook = cls._finite(repeated(case, cycle, loop.stop + tail), options)
            if outlook.graph.stages[first - 1].labels == outlook.graph.stages[first + cycle - 1].labels:
                noise = outlook.noise and outlook.noise.repeating(first, cycle)
                graph = noise.graph(outlook.case.scenario_set) if noise else outlook.graph
                return cls(outlook.case, graph, noise, cycle, loop)
        message = "The Markov states that can be reached differ from cycle to cycle. Make the cycle longer."
        raise PlanningError("no_plan", message)

    @classmethod
    def _finite(cls, case: Case, options: SddpOptions) -> "Outlook":
        if not isinstance(case.scenario_set.uncertainty, Recipe):
            return cls(case, ScenarioGraph.of(case.scenario_set), None)
        process = Process.of(case.scenario_set)
        process.sample(0, 1)  # which names a model that explodes
        assert process.autoregression
        noise = Noise.of(process.autoregression, process.timeline, options.noise_outcomes)
        return cls(case, noise.graph(case.scenario_set), noise)

    @property
    def stages(self) -> int:
        """Those that are solved."""
        return self.loop.stop if self.loop else self.graph.timeline.stages

    @cached_property
    def discount(self) -> Floats:
        """At the start of each stage, and at the end of the last."""
        return self.graph.timeline.discount[self.graph.timeline.first_step]

    @cached_property
    def chances(self) -> list[Floats]:
        """Of each node, before each stage and after the last."""
        chances = [np.ones(1)]
        for stage in self.graph.stages:
            flow = chances[-1][stage.edge_source] * stage.edge_probability
            chances.append(np.bincount(stage.node[stage.edge_outcome], flow).astype(float))
        return chances

    @cached_property
    def futures(self) -> list[bytes]:
        """For each stage, and the end: a digest of all that the cost from there on depends on."""
        scenario_set = self.case.scenario_set
        lasting = [
            self.case.system.model_dump(mode="json", exclude={"name", "description"}),
            scenario_set.model_dump(mode="json", include={"risk", "future_costs"}),
            scenario_set.horizon.discount_rate_per_year,
        ]
        own = [self._digest(stage) for stage in range(self.stages)]
        ending = b"".join(own[self.loop.start :] if self.loop else [])
        futures = [hashlib.sha256(json.dumps(lasting, sort_keys=True).encode() + ending).digest()]
        for digest in reversed(own):
            futures.append(hashlib.sha256(digest + futures[-1]).digest())
        return futures[::-1]

    def _digest(self, number: int) -> bytes:
        stage, timeline, noise = self.graph.stages[number], self.graph.timeline, self.noise
        first, end = timeline.first_step[number : number + 2]
        edges = timeline.first_slot[first : end + 1]
        slots, drawn = slice(edges[0], edges[-1]), noise.model.names if noise else []
        parts: list[np.ndarray] = [edges - edges[0], timeline.slot_hours[slots], stage.node]
        parts += [stage.first_edge, stage.edge_outcome, stage.edge_probability]
        digest = hashlib.sha256(json.dumps([sorted(self.graph.series), drawn]).encode())
        for name in sorted(self.graph.series.keys() - drawn):
            values = self.graph.series[name][: stage.outcomes, slots]
            parts.append(values[:1] if (values == values[0]).all() else values)
        if noise:
            tables = noise.model.intercept, noise.model.lags, noise.gain, noise.offset
            parts += [table[first:end] for table in tables]
        for part in parts:
            digest.update(str(part.shape).encode() + part.tobytes())
        return digest.digest()


def _order(case: Case) -> int:
    """How far back a recipe's models may look."""
    recipe = case.scenario_set.uncertainty
    sources = recipe.sources if isinstance(recipe, Recipe) else ()
    return max((source.most_lags for source in sources if source.kind == "autoregressive"), default=0)


def simulated_case(case: Case, cycle: int | None) -> Case:
    """With so many cycles that those left out hardly count."""
    if cycle is None:
        return case
    timeline = Timeline.of(case.scenario_set.horizon)
    hours = -HOURS_PER_YEAR * math.log(_NEGLIGIBLE) / math.log1p(timeline.discount_rate_per_year)
    cycles = (hours - timeline.elapsed_hours[-1]) / cycle_hours(timeline, cycle)
    years_left = min(1000, 9000 - timeline.start.year)
    most = min(
        (_MOST_SIMULATED_STAGES - timeline.stages) / cycle,
        years_left * HOURS_PER_YEAR / cycle_hours(timeline, cycle),
    )
    return repeated(case, cycle, timeline.stages + cycle * max(0, math.ceil(min(cycles, most))))
