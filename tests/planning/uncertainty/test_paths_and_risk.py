import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.model.uncertainty import Risk
from app.planning.uncertainty.estimates import mean_interval
from app.planning.uncertainty.paths import all_paths, sample_paths
from app.planning.uncertainty.risk import reweight
from app.planning.uncertainty.tree import ScenarioTree
from tests.support.random_cases import random_case


@pytest.mark.parametrize("seed", range(10))
def test_sampled_paths_come_as_often_as_they_should(seed):
    graph = ScenarioGraph.of(parse_case(random_case(seed)).scenario_set)
    paths, probability = all_paths(graph)
    assert (len(paths), probability.sum()) == (graph.tree_widths()[-1], pytest.approx(1))
    sample = sample_paths(graph, 20_000, np.random.default_rng(seed))
    shares = [(sample == path).all(axis=1).mean() for path in paths]
    assert shares == pytest.approx(probability, abs=0.012)
    assert sum(shares) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(10))
def test_reweighting_gives_the_cvar_of_rockafellar_and_uryasev(seed):
    rng = np.random.default_rng(seed)
    costs, probability, tail = (
        rng.integers(0, 6, 7).astype(float),
        rng.dirichlet(np.ones(7)),
        rng.uniform(0.01, 1),
    )
    cvar = min(level + probability @ np.maximum(costs - level, 0) / tail for level in costs)
    weights = reweight(costs, probability, Risk(cvar_weight=0.3, tail_probability=tail))
    assert weights @ costs == pytest.approx(0.7 * probability @ costs + 0.3 * cvar)


def test_nested_risk_is_folded_stage_by_stage():
    tree = ScenarioTree.of(np.array([[1, 0], [0, 0], [0, 1], [1, 1]]), np.ones(4))
    half_worst = Risk(cvar_weight=0.5, tail_probability=0)
    # The two branches are worth 30 and 15, so the root is worth half their mean and half of 30.
    assert tree.risk_adjusted(np.array([0.0, 12, 16, 40]), half_worst) == pytest.approx(26.25)


def test_the_interval_covers_the_mean_nineteen_times_in_twenty():
    intervals = [mean_interval(sample) for sample in np.random.default_rng(0).normal(3, 2, (2000, 6))]
    assert np.mean([each.low <= 3 <= each.high for each in intervals]) == pytest.approx(0.95, abs=0.015)
