"""Checks the structure of each kind of uncertainty, and lists its outcomes."""

from collections.abc import Sequence
from itertools import pairwise

from app.model.checks.horizon import Layout
from app.model.checks.limits import MOST_FAN_NODES, MOST_LINKS, MOST_UNCERTAIN_STAGES, fits
from app.model.checks.outcomes import Placed, check_distinct_names, check_probabilities, label
from app.model.checks.report import Spot
from app.model.checks.rules import adds_to_one
from app.model.checks.tree import check_subtrees, check_tree
from app.model.checks.unreadable import UNREADABLE, numbered, rule
from app.model.checks.wording import counted
from app.model.recipe import GivenPaths, Recipe
from app.model.scenario_set import ScenarioSet
from app.model.uncertainty import (
    Fan,
    Independent,
    Markov,
    MarkovStage,
    MemoryLoss,
    Outcome,
    Tree,
    TwoStage,
    Uncertainty,
)


def check_uncertainty(at: Spot, uncertainty: Uncertainty | None, layout: Layout | None) -> list[Placed]:
    stages = layout.stages if layout else None
    if uncertainty is not None and stages and not isinstance(uncertainty, TwoStage):
        fits(at, stages, MOST_UNCERTAIN_STAGES, "stages (steps_per_stage groups steps into fewer)")
    match uncertainty:
        case Fan():
            placed = _check_alternatives(at / "paths", uncertainty.paths, 0, "path")
            _check_fan_size(at / "paths", placed, stages or 1)
            return placed
        case TwoStage():
            placed = _check_alternatives(at / "paths", uncertainty.paths, 0, "path")
            _check_fan_size(at / "paths", placed, 1)
            return placed
        case Tree():
            return check_tree(at / "nodes", uncertainty.nodes, stages)
        case MemoryLoss():
            return check_subtrees(at / "subtrees", uncertainty.subtrees, stages)
        case Recipe():
            return [
                placed
                for number, source in numbered(uncertainty.sources)
                if isinstance(source, GivenPaths)
                for placed in _check_alternatives(at / "sources" / number / "paths", source.paths, 0, "path")
            ]
        case Independent():
            return _check_independent(at / "stages", uncertainty, layout)
        case Markov():
            return _check_markov(at / "stages", uncertainty, layout)
    return []


@rule
def check_two_stage(at: Spot, scenario_set: ScenarioSet) -> None:
    if scenario_set.risk is not None:
        (at / "risk").fault("must be left out: a two_stage case minimises the expected cost")
    if (stages := scenario_set.horizon.steps_per_stage) is not None and stages is not UNREADABLE:
        (at / "horizon" / "steps_per_stage").fault(
            "must be left out: in a two_stage case a path is revealed whole, once the plan is fixed"
        )


def _check_alternatives(at: Spot, outcomes: list[Outcome], stage: int | None, noun: str) -> list[Placed]:
    readable = list(numbered(outcomes))
    check_distinct_names(at, readable)
    check_probabilities(at, outcomes)
    return [Placed(at / number, outcome, stage, noun) for number, outcome in readable]


@rule
def _check_fan_size(at: Spot, paths: list[Placed], stages: int) -> None:
    if fits(at, len(paths) * stages, MOST_FAN_NODES, "nodes (paths x stages)"):
        series = len({name for path in paths for name in path.outcome.series})
        fits(at, len(paths) * stages * series, MOST_LINKS, "entries (paths x stages x series)")


@rule
def _count_stages(at: Spot, stages: Sequence[object], layout: Layout | None) -> int:
    """How many of the stages can be matched with their steps."""
    if layout is None or layout.stages is None:
        return 0
    if len(stages) != layout.stages:
        at.fault(f"has {counted(len(stages), 'stage')}, but the horizon has {layout.stages:,}")
    return layout.stages if len(stages) == layout.stages or layout.stages_are_alike else 0


def _check_independent(at: Spot, independent: Independent, layout: Layout | None) -> list[Placed]:
    matched = _count_stages(at, independent.stages, layout) or 0
    placed = []
    for number, stage in numbered(independent.stages):
        known = number if number < matched else None
        placed += _check_alternatives(at / number / "outcomes", stage.outcomes, known, "outcome")
    return placed


def _check_markov(at: Spot, markov: Markov, layout: Layout | None) -> list[Placed]:
    matched = _count_stages(at, markov.stages, layout) or 0
    _check_chain_size(at, markov.stages)
    placed = []
    for number, stage in numbered(markov.stages):
        _check_rows(at / number / "transition", markov.stages, number)
        for source, row in numbered(stage.transition):
            _check_row(at / number / "transition" / source, row, stage)
        check_distinct_names(at / number / "states", numbered(stage.states))
        known = number if number < matched else None
        for column, state in numbered(stage.states):
            noun = f"{label('state', state.name, column)}, outcome"
            placed += _check_alternatives(
                at / number / "states" / column / "outcomes", state.outcomes, known, noun
            )
    return placed


@rule
def _check_chain_size(at: Spot, stages: list[MarkovStage]) -> None:
    links = sum(
        len(before.states) * len(state.outcomes)
        for before, stage in pairwise(stages)
        for state in stage.states
    )
    fits(at, links, MOST_LINKS, "links from a state to an outcome of the next stage")


@rule
def _check_rows(at: Spot, stages: list[MarkovStage], number: int) -> None:
    rows, needed = len(stages[number].transition), len(stages[number - 1].states) if number else 1
    if rows != needed:
        why = "one for each state of the stage before" if number else "since this is the first stage"
        at.fault(f"has {counted(rows, 'row')}, but needs {needed}, {why}", "rows")


@rule
def _check_row(at: Spot, row: list[float], stage: MarkovStage) -> None:
    if len(row) != len(stage.states):
        entries = counted(len(row), "entry", "entries")
        at.fault(f"has {entries}, but needs {len(stage.states)}, one for each state of this stage", "columns")
    else:
        adds_to_one(at, "the probabilities of a row", sum(row))
