"""Says why there is no plan, once a feasibility cut has reached the root."""

import numpy as np

from app.model.arrays import Ints
from app.model.graph import ScenarioGraph
from app.model.result import PlanningError
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import explain
from app.planning.methods.sddp.deciding import pasts_of
from app.planning.methods.sddp.lattice import ROOT
from app.planning.methods.sddp.problem import Problem
from app.planning.numerics.program import Limits

_MOST_WITNESSES = 500


def no_plan(problem: Problem, root_cut: int, limits: Limits) -> PlanningError:
    paths, formulation, outlook = _witnesses(problem, root_cut), problem.formulation, problem.outlook
    if outlook.noise:  # an outcome's values depend on the path to it, so each path brings its own
        labels = [f"training path {number}" for number in range(len(paths))]
        graph = ScenarioGraph.of_paths(outlook.case.scenario_set, outlook.noise.along(paths), labels)
        formulation, pasts = formulate(outlook.case, graph), pasts_of(paths)
        paths = np.array([(past[:, np.newaxis] == past).argmax(axis=1) for past in pasts.T]).T
    error = explain(formulation, paths, limits)
    if error.failure.kind == "solver_failed" and (outlook.loop or problem.pool.saved):
        cause = (
            "for ever: the stores run down from cycle to cycle" if outlook.loop else "from this initial state"
        )
        return PlanningError(
            "infeasible", f"No plan keeps every hard rule {cause}. Price or loosen the rules."
        )
    if outlook.noise and len(paths) == 1:  # a lone path would pass for all scenarios
        named = [each.model_copy(update={"scenario": labels[0]}) for each in error.failure.violations]
        return PlanningError(error.failure.kind, error.failure.message, named)
    return error


def _witnesses(problem: Problem, root_cut: int) -> Ints:
    """Scenarios that admit no plan together. Cuts that were not made in this run leave no trail."""
    lattice = problem.lattice
    paths: list[tuple[list[int], int, list[int]]] = [([], ROOT, [root_cut])]
    for stage in range(len(problem.stages.rows)):
        longer = []
        for path, node, cuts in paths:
            blocking: dict[int, set[int]] = {}
            for outcome, later in filter(None, (problem.causes.get((node, cut)) for cut in cuts)):
                blocking.setdefault(outcome, set()).update(later.tolist())
            branches = blocking or {int(lattice.edge_outcome[lattice.first_edge[node]]): set()}
            longer += [([*path, way], problem.node(stage, way), sorted(branches[way])) for way in branches]
        paths = longer[:_MOST_WITNESSES]
    return np.array([path for path, _, _ in paths])
