"""Checks that the series fit the horizon, and lays out all of their values that do."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from app.model.base import SeriesValues
from app.model.checks.horizon import Layout
from app.model.checks.limits import MOST_VALUES, fits
from app.model.checks.outcomes import Placed
from app.model.checks.reach import Reach
from app.model.checks.report import Spot
from app.model.checks.unreadable import UNREADABLE, rule
from app.model.checks.values import Values
from app.model.checks.wording import counted, shown
from app.model.demand_set import DemandSet
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.model.scenario_set import ScenarioSet
from app.model.uncertainty import Fan, Independent, IndependentStage, Outcome, TwoStage

Series = dict[str, SeriesValues]


class Catalogue:
    """The names of the series, and where they are given."""

    def __init__(
        self, scenario_set: ScenarioSet, outcomes: list[Placed], drawn: dict[str, Reach] | None
    ) -> None:
        """`drawn` is what the sources of a recipe draw, or None if they cannot be read."""
        self.drawn = drawn or {}
        self.base = {} if scenario_set.series is UNREADABLE else scenario_set.series
        self.outcomes = [placed for placed in outcomes if placed.outcome.series is not UNREADABLE]
        self.uncertain = Counter(name for placed in self.outcomes for name in placed.outcome.series)
        """How many outcomes give each."""
        self.names = list(dict.fromkeys([*self.base, *self.uncertain, *self.drawn]))
        is_given = isinstance(scenario_set.uncertainty, DemandSet | None) or bool(self.outcomes or drawn)
        self.complete = scenario_set.series is not UNREADABLE and drawn is not None and is_given

    def first_given(self) -> dict[str, Spot]:
        """The first outcome, or the source, that gives each uncertain series."""
        first = {name: placed.at for placed in reversed(self.outcomes) for name in placed.outcome.series}
        given = {name: at / "series" / name for name, at in first.items()}
        return given | {name: reach.source_at for name, reach in self.drawn.items()}


@rule
def check_recent_values(at: Spot, scenario_set: ScenarioSet, catalogue: Catalogue) -> None:
    for name in scenario_set.initial_state.recent_values:
        if catalogue.complete and name not in catalogue.names:
            (at / name).unknown("series", name, catalogue.names)


def check_coverage(catalogue: Catalogue, excused: set[str]) -> None:
    for name, count in catalogue.uncertain.items():
        lacking = len(catalogue.outcomes) - count
        if lacking and catalogue.complete and name not in catalogue.base and name not in excused:
            first = next(placed for placed in catalogue.outcomes if name not in placed.outcome.series)
            others = f" (the first of {lacking:,} outcomes without it)" if lacking > 1 else ""
            message = (
                f"has no value for {shown(name)}, and the scenario set's own series has none to fall back on"
            )
            (first.at / "series").fault(message + others)


def lay_out(at: Spot, scenario_set: ScenarioSet, catalogue: Catalogue, layout: Layout) -> Values:
    """Values are checked a stage at a time, so every kind of uncertainty is laid out as if independent."""
    has_paths = isinstance(scenario_set.uncertainty, Fan | TwoStage | Recipe)
    whole = has_paths or not catalogue.outcomes or layout.stages is None
    first_step = [0, len(layout.blocks)] if whole else layout.first_step
    base = _fitting(at, catalogue.base, layout.blocks, "the horizon")
    stages: list[list[Placed]] = [[] for _ in first_step[1:]]
    for placed in catalogue.outcomes:
        if placed.stage is not None:
            stages[placed.stage].append(placed)
    outcomes = [
        _sound_outcomes(stage, layout.blocks[first_step[number] : first_step[number + 1]], whole)
        for number, stage in enumerate(stages)
    ]
    rows = len(catalogue.names) + len(catalogue.uncertain) * (max(map(len, outcomes)) - 1)
    if not fits(at / "series", rows * sum(layout.blocks), MOST_VALUES, "values (series x outcomes x blocks)"):
        return Values()
    sound = ScenarioSet.model_construct(
        horizon=layout.horizon(np.diff(first_step).tolist()),
        series=base,
        uncertainty=Independent.model_construct(
            kind="independent",
            stages=[IndependentStage.model_construct(outcomes=stage) for stage in outcomes],
        ),
    )
    graph = ScenarioGraph.of(sound)
    values = Values(graph, stages)
    values.forget_stages_without_outcomes(catalogue.uncertain)
    return values


def _sound_outcomes(stage: list[Placed], blocks: list[int], whole: bool) -> list[Outcome]:
    outcomes = []
    for at, outcome, number, _ in stage:
        series = _fitting(at, outcome.series, blocks, "the horizon" if whole else f"stage {number}")
        if series is not outcome.series or outcome.name is UNREADABLE or outcome.probability is UNREADABLE:
            outcome = Outcome().model_copy(update={"series": series})
        outcomes.append(outcome)
    return outcomes or [Outcome()]


def _fitting(at: Spot, series: Series, blocks: list[int], span: str) -> Series:
    """The same series, with NaN for those that do not fit the steps."""
    unfit: Mapping[str, SeriesValues] = {
        name: math.nan
        for name, values in series.items()
        if not isinstance(values, float) and not _fits_steps(at, name, values, blocks, span)
    }
    return {**series, **unfit} if unfit else series


def _fits_steps(
    owner: Spot, name: str, values: list[float | list[float]], blocks: list[int], span: str
) -> bool:
    if values is UNREADABLE:
        return False
    if len(values) == len(blocks) and list not in map(type, values):
        return True
    at = owner / "series" / name
    if len(values) != len(blocks):
        entries = counted(len(values), "entry", "entries")
        at.fault(f"has {entries}, but {span} has {counted(len(blocks), 'step')}", "length")
        return False
    wrong = [
        (step, len(entry))
        for step, entry in enumerate(values)
        if isinstance(entry, list) and len(entry) != blocks[step]
    ]
    for step, count in wrong:
        message = f"has {counted(count, 'value')}, but its step has {counted(blocks[step], 'block')}"
        (at / step).fault(message, "blocks")
    return not wrong
