"""Writes a case's scenarios as arrays, so that a peer solves the very same programs."""

from pathlib import Path

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.context import Observer, RunContext
from app.planning.formulation.formulate import formulate
from app.planning.formulation.whole import Whole
from app.planning.methods.progressive_hedging.groups import Groups
from app.planning.methods.progressive_hedging.search import Search
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics import solvers
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_NO_PENALTY = 1e-9


def write_tree(case: Case, gap: float, file: Path) -> None:
    """The peer's stages end where the tree branches. The first stage must be certain."""
    graph, options = ScenarioGraph.of(case.scenario_set), ProgressiveHedgingOptions()
    tree, formulation = ScenarioTree.of(*all_paths(graph)), formulate(case, graph)
    whole, staircase = Whole.of(formulation, tree), formulation.staircase
    split = Split.of(whole, np.arange(len(tree.paths)), lambda: None)
    search = Search(split, Groups(split, RunContext(options, Observer()), {}), gap, options)
    search.start(None)
    columns = whole.expansion.columns
    penalty = np.full(len(columns.node), _NO_PENALTY)
    penalty[split.states] = search.position.penalties.first

    states = np.unique(columns.original[split.states])
    stages = np.unique(staircase.stage_of_column[states])
    states, nodes = states.reshape(len(stages), -1), tree.node_of[:, [*stages, -1]]
    optimum = solvers.solve(whole.expansion.weighted(tree.probability)).objective
    programs = [staircase.along(path) for path in tree.paths]
    arrays = {
        key: np.array([getattr(program, key) for program in programs])
        for key in ("cost", "lower", "upper", "row_lower", "row_upper")
    }
    arrays |= {key: getattr(staircase.matrix, key) for key in ("data", "indices", "indptr")}
    np.savez(
        file,
        allow_pickle=False,
        nodes=nodes,
        reach=tree.probability[nodes],
        states=states,
        penalty=penalty[columns.shift[nodes[:, :-1], np.newaxis] + states],
        optimum=optimum,
        size=abs(optimum + tree.probability @ whole.expansion.fixed_cost),
        gap=gap,
        **arrays,
    )
