"""A case taken apart as `lagrangian` does, and its units' answers to random prices."""

import numpy as np

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.planning.commitment.dual import Decomposition
from app.planning.formulation.curves import FINEST_ACCURACY
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree


def taken_apart(document):
    case = parse_case(document)
    graph = ScenarioGraph.of(case.scenario_set)
    return case, Decomposition.of(case, graph, ScenarioTree.of(*all_paths(graph)), FINEST_ACCURACY)


def random_prices(parts, rng):
    per_mwh = np.where(
        parts.layout.is_reserve,
        rng.choice([0, 5, 25], len(parts.layout.point)),
        rng.uniform(-10, 110, len(parts.layout.point)),
    )
    return per_mwh * parts.layout.weight


def answers_at(parts, prices, statuses=None):
    answers, statuses = parts.blank_answers(), parts.statuses if statuses is None else statuses
    units, bias = np.arange(parts.units), np.zeros(statuses.shape)
    parts.programs().solve(units, prices, statuses, bias, answers)
    return answers
