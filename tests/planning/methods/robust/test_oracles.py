"""The method's oracles and the audit's, each against a list of every path."""

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.forecast_errors import errors_of
from app.model.options.robust import RobustOptions
from app.planning.evaluation.audit.demand_sets import Exposure, cvar, holds
from app.planning.methods.robust.paths import costliest_paths
from app.planning.methods.robust.problem import Problem
from tests.support.demand_sets import SHAPES, every_path, path_penalties, with_set
from tests.support.solving import case_of

STEPS = 5


def drawn(seed, shape):
    horizon = {"discount_rate_per_year": 10}
    document = with_set(
        case_of({"zones": {"z": {"demand_mw": 50}}}, STEPS, 30.0, horizon=horizon), seed, shape
    )
    return document, parse_case(document), np.random.default_rng(seed).uniform(-15, 15, (2, STEPS))


def exposure(case, problem, lacking):
    return Exposure(problem.graph, case.system.zones["z"].imbalance_penalty, lacking)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_worst_case_is_that_of_every_path(shape):
    for seed in range(25):
        document, case, (lacking, elsewhere) = drawn(seed, shape)
        problem, errors = Problem.of(case, RobustOptions()), errors_of(case.scenario_set.uncertainty, STEPS)
        penalties, (value, slope) = path_penalties(document, lacking), problem.penalty(lacking)
        assert value == pytest.approx(penalties.max())
        assert exposure(case, problem, lacking).worst(errors) == pytest.approx(penalties.max())
        assert value + slope @ (elsewhere - lacking) <= path_penalties(document, elsewhere).max() + 1e-6

        worst = problem.worst.worst_errors(lacking)
        is_it = (every_path(document["scenario_set"]["uncertainty"], STEPS) == worst).all(axis=1)
        assert penalties[is_it].max() == pytest.approx(value)
        assert holds(errors, worst)
        assert not holds(errors, worst + 100)


@pytest.mark.parametrize(
    ("attitude", "tail"), [("expected", None), ("cvar", 0.05), ("cvar", 0.4), ("cvar", 1)]
)
def test_the_mean_and_the_tail_are_those_of_equally_likely_copies(attitude, tail):
    for seed in range(5):
        document, case, (lacking, _) = drawn(seed, "scenarios")
        chances = np.array(
            [each["probability"] for each in document["scenario_set"]["uncertainty"]["scenarios"]]
        )
        penalties = path_penalties(document, lacking)
        parts = next(
            count for count in range(20, 1000, 20) if np.allclose(count * chances, np.rint(count * chances))
        )
        copies = np.sort(np.repeat(penalties, np.rint(parts * chances).astype(int)))
        wanted = copies[-round((tail or 1) * parts) :].mean()
        penalty = Problem.of(case, RobustOptions(attitude=attitude, tail_probability=tail)).penalty
        value, slope = penalty(lacking)
        assert value == pytest.approx(wanted)
        assert cvar(penalties, chances, tail or 1) == pytest.approx(wanted)
        assert slope == pytest.approx(
            [(penalty(lacking + 1e-5 * h)[0] - value) / 1e-5 for h in np.eye(STEPS)], 1e-3
        )


def test_every_path_offered_is_in_the_graph_and_so_is_every_path_that_the_audit_accepts():
    for seed in range(25):
        document, case, _ = drawn(seed, "graph")
        graph, rng = errors_of(case.scenario_set.uncertainty, STEPS), np.random.default_rng(seed)
        known = set(map(tuple, every_path(document["scenario_set"]["uncertainty"], STEPS)))
        offered = costliest_paths(graph, rng.normal(size=graph.errors.shape), 30, -np.inf)
        assert len(np.unique(offered, axis=0)) == len(offered)
        assert set(map(tuple, graph.errors[offered, np.arange(STEPS)])) <= known
        for path in graph.errors[rng.integers(len(graph.errors), size=(10, STEPS)), np.arange(STEPS)]:
            assert holds(graph, path) == (tuple(path) in known)
