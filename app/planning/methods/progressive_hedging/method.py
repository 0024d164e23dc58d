"""Splits the tree, searches until the gap is closed, and has the plan audited."""

from dataclasses import replace

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.model.result import Termination
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation
from app.planning.formulation.curves import DEFAULT_GAP, FINEST_ACCURACY, accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import cut_short
from app.planning.formulation.sunk import sunk_cost
from app.planning.formulation.whole import Whole
from app.planning.information.value import with_information
from app.planning.methods.progressive_hedging.groups import StoppedError
from app.planning.methods.progressive_hedging.partition import partition
from app.planning.methods.progressive_hedging.progress import iterate
from app.planning.methods.progressive_hedging.record import Record
from app.planning.methods.progressive_hedging.search import Search
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics import kept
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_REFINEMENT = 16


def solve(case: Case, options: ProgressiveHedgingOptions, context: RunContext) -> Answer:
    context.off_the_clock(kept.warm_up)
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    steps = graph.timeline.steps if options.non_anticipative_steps is None else options.non_anticipative_steps
    blind_stages = int(np.searchsorted(graph.timeline.first_step, steps))
    tree = _decision_tree(graph, blind_stages)
    record, termination, statistics = _search(case, graph, tree, options, context)
    if record.best is None:
        raise cut_short(termination == "cancelled")

    context.report("auditing")
    is_relaxed = tree.nodes > sum(graph.tree_widths())
    evaluation = Evaluation(case, graph, EVERY_NODE, blind_stages=blind_stages if is_relaxed else None)
    for plan in record.best.plans():
        evaluation.add(plan)
    relaxation = (
        f"This is a relaxation: from step {steps} on, each scenario's decisions know its whole future, so no "
        "operator can follow them. The lower bound holds for the real problem too."
    )
    answer = Answer(
        evaluation.finish(),
        termination,
        "relaxation" if is_relaxed else "exact",
        record.lower if record.lower > -np.inf else None,
        notes=[relaxation] if is_relaxed else [],
        statistics=statistics | {"iterations": record.iteration},
    )
    return with_information(answer, case, graph, context) if options.value_of_information else answer


def _decision_tree(graph: ScenarioGraph, blind_stages: int) -> ScenarioTree:
    """After the stages that cannot see ahead, every scenario has nodes of its own."""
    paths, weights = all_paths(graph)
    seen = paths.copy()
    seen[:, blind_stages:] = np.arange(len(paths))[:, np.newaxis]
    tree = ScenarioTree.of(seen, weights)
    return replace(tree, paths=paths, outcome=paths[tree.path_through, tree.stage])


def _search(
    case: Case,
    graph: ScenarioGraph,
    tree: ScenarioTree,
    options: ProgressiveHedgingOptions,
    context: RunContext,
) -> tuple[Record, Termination, dict[str, float | int | str]]:
    def check_stop() -> None:
        if context.interruption():
            raise StoppedError

    gap = DEFAULT_GAP if options.gap is None else options.gap
    record, resumed = Record(gap, sunk_cost(case, graph), accuracy_for(gap)), context.observer.resumed
    if resumed is not None:
        record.accuracy, iteration, record.lower = resumed["record"].tolist()
        record.iteration = int(iteration)
    statistics: dict[str, float | int | str] = {}
    try:
        while True:
            whole = Whole.of(formulate(case, graph, accuracy=record.accuracy), tree)
            group_of_path, size = partition(tree, np.diff(whole.formulation.staircase.first_column), options)
            split = Split.of(whole, group_of_path, check_stop)
            statistics = {
                "nodes": tree.nodes,
                "groups": len(split.groups),
                "group_size": size,
                "shared_nodes": int(split.is_shared.sum()),
                "relaxed_constraints": len(split.state),
            }
            if termination := iterate(
                Search(split, gap, options, context), record, resumed, options, context
            ):
                return record, termination, statistics
            record.accuracy, resumed = max(FINEST_ACCURACY, record.accuracy / _REFINEMENT), None
    except StoppedError:
        return record, record.closed or context.interruption() or "time_limit", statistics
