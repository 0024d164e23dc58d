"""The whole problem as one program: the oracle for every other method."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options import ExtensiveOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.expansion import Expansion
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.methods.extensive.objective import expected_cost, nested_risk
from app.planning.numerics import solvers
from app.planning.numerics.program import Limits
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_NO_WEIGHT = 1e-9


def solve(case: Case, options: ExtensiveOptions, context: RunContext) -> Answer:
    context.report("building")
    graph, risk = ScenarioGraph.of(case.scenario_set), case.scenario_set.risk
    formulation = formulate(case, graph)
    staircase = formulation.staircase
    paths, weights = all_paths(graph)
    tree = ScenarioTree.of(paths, weights)
    expansion = Expansion.of(staircase, tree)
    objective = nested_risk(expansion, risk) if risk and len(paths) > 1 else expected_cost(expansion)

    context.report("solving")
    limits = Limits(context.seconds_left, context.observer.cancelled)
    solution = solvers.solve(objective.program, options.solver, limits)
    if solution.status != "optimal":
        raise no_optimum(formulation, paths, solution, limits)
    bound = formulation.money(solution.bound + objective.constant)
    context.report(
        "auditing", lower_bound=bound, objective=formulation.money(solution.objective + objective.constant)
    )

    node_weights = objective.node_weights(solution)
    node_weights = np.where(node_weights > _NO_WEIGHT * tree.probability, node_weights, np.nan)
    duals = solution.duals[: len(expansion.rows.node)] / node_weights[expansion.rows.node]
    evaluation = Evaluation(case, graph, "every node")
    for first in range(0, len(paths), formulation.paths_per_batch):
        batch = slice(first, first + formulation.paths_per_batch)
        columns = expansion.columns.along(tree.node_of[batch], staircase.stage_of_column)
        rows = expansion.rows.along(tree.node_of[batch], staircase.stage_of_row)
        evaluation.add(formulation.plan(paths[batch], weights[batch], solution.x[columns], duals[rows]))

    notes = []
    if np.isnan(node_weights).any():
        notes.append(
            "The risk measure gives some scenarios no weight. Their decisions keep every rule but need "
            "not be their cheapest, and they have no prices. A cvar_weight below 1 avoids this."
        )
    rows_count, columns_count = objective.program.matrix.shape
    statistics: dict[str, float | int | str] = {
        "solver": solution.solver,
        "solver_retries": solution.retries,
        "nodes": tree.nodes,
        "rows": rows_count,
        "columns": columns_count,
    }
    return Answer(evaluation.finish(), "optimal", "exact", bound, notes=notes, statistics=statistics)
