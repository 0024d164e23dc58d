"""Splits the tree, searches until the gap is closed, and has the plan audited."""

from dataclasses import replace

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.model.result import Termination
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext, Work
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import cut_short
from app.planning.formulation.sunk import sunk_cost
from app.planning.formulation.whole import Whole
from app.planning.information.value import with_information
from app.planning.methods.progressive_hedging.groups import Groups, StoppedError, limits_of
from app.planning.methods.progressive_hedging.partition import partition
from app.planning.methods.progressive_hedging.progress import iterate
from app.planning.methods.progressive_hedging.search import Best, Search
from app.planning.methods.progressive_hedging.split import Split
from app.planning.methods.progressive_hedging.work import GroupWork
from app.planning.numerics import kept
from app.planning.numerics.program import Limits, Stop
from app.planning.record import Record
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree


def solve(case: Case, options: ProgressiveHedgingOptions, context: RunContext) -> Answer:
    context.off_the_clock(kept.warm_up)
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    record, termination, statistics = _search(case, graph, options, context)
    if record.best is None:
        raise cut_short(termination == "cancelled")

    context.report("auditing")
    is_relaxed = record.best.whole.expansion.tree.nodes > sum(graph.tree_widths())
    blind_stages = _blind_stages(graph, options) if is_relaxed else None
    evaluation = Evaluation(case, graph, EVERY_NODE, blind_stages=blind_stages)
    for plan in record.best.plans():
        evaluation.add(plan)
    relaxation = (
        f"This is a relaxation: from step {options.non_anticipative_steps} on, decisions know the "
        "whole future, so no operator can follow them. The lower bound holds for the real problem too."
    )
    answer = Answer(
        evaluation.finish(),
        termination,
        "relaxation" if is_relaxed else "exact",
        record.bound,
        notes=[relaxation] if is_relaxed else [],
        statistics=statistics | {"iterations": record.iterations},
    )
    return with_information(answer, case, graph, context) if options.value_of_information else answer


def helper(case: Case, options: ProgressiveHedgingOptions, context: RunContext, setup: Arrays) -> Work:
    graph = ScenarioGraph.of(case.scenario_set)
    split = _split(case, graph, options, float(setup["accuracy"]), lambda: False)
    return GroupWork(split, Limits(None, context.observer.cancelled))


def _blind_stages(graph: ScenarioGraph, options: ProgressiveHedgingOptions) -> int:
    steps, timeline = options.non_anticipative_steps, graph.timeline
    return timeline.stages if steps is None else int(np.searchsorted(timeline.first_step, steps))


def _decision_tree(graph: ScenarioGraph, blind_stages: int) -> ScenarioTree:
    """After the stages that cannot see ahead, every scenario has nodes of its own."""
    paths, weights = all_paths(graph)
    seen = paths.copy()
    seen[:, blind_stages:] = np.arange(len(paths))[:, np.newaxis]
    tree = ScenarioTree.of(seen, weights)
    return replace(tree, paths=paths, outcome=paths[tree.path_through, tree.stage])


def _split(
    case: Case, graph: ScenarioGraph, options: ProgressiveHedgingOptions, accuracy: float, stop: Stop
) -> Split:
    def check_stop() -> None:
        if stop():
            raise StoppedError

    tree = _decision_tree(graph, _blind_stages(graph, options))
    whole = Whole.of(formulate(case, graph, accuracy=accuracy), tree)
    return Split.of(
        whole, partition(tree, np.diff(whole.formulation.staircase.first_column), options), check_stop
    )


def _search(
    case: Case, graph: ScenarioGraph, options: ProgressiveHedgingOptions, context: RunContext
) -> tuple[Record[Best], Termination, dict[str, float | int | str]]:
    gap = DEFAULT_GAP if options.gap is None else options.gap
    resumed = context.observer.resumed
    record: Record[Best] = Record.start(gap, sunk_cost(case, graph), resumed)
    statistics: dict[str, float | int | str] = {}
    try:
        while True:
            split = _split(case, graph, options, record.accuracy, limits_of(context).start())
            statistics = {
                "nodes": split.whole.expansion.tree.nodes,
                "groups": len(split.groups),
                "largest_group": int(np.bincount(split.group_of_path).max()),
                "shared_nodes": int(split.is_shared.sum()),
                "relaxed_constraints": len(split.state),
            }
            search = Search(
                split, Groups(split, context, {"accuracy": np.array(record.accuracy)}), gap, options
            )
            if termination := iterate(search, record, resumed, options, context):
                return record, termination, statistics
            resumed = None
    except StoppedError:
        return record, record.closed or context.interruption() or "time_limit", statistics
